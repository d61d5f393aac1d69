
# The application connects to RabbitMQ at start-up, on localhost:5672 as guest by default. Tests need no broker.
# vernal.rabbitmq.host: localhost
# vernal.rabbitmq.username: my-app
# vernal.rabbitmq.password: ${RABBITMQ_PASSWORD}
# vernal.rabbitmq.listener.simple.concurrency: 4 # messages at a time, for each listener
