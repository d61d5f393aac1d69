
# The application connects to ActiveMQ's STOMP connector at start-up, on localhost:61613 by default.
# vernal.activemq.broker-url: stomp://localhost:61613 # not Java's tcp://localhost:61616
# vernal.activemq.user: my-app
# vernal.activemq.password: ${ACTIVEMQ_PASSWORD}
# vernal.jms.pub-sub-domain: true # makes destinations topics, and not queues
