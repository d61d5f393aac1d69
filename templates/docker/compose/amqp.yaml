services:
  app:
    environment:
      VERNAL_RABBITMQ_HOST: "rabbitmq"
      VERNAL_RABBITMQ_USERNAME: "app"
      VERNAL_RABBITMQ_PASSWORD: "local-only"
    depends_on:
      rabbitmq: { condition: service_healthy }
  rabbitmq:
    image: rabbitmq:4-management
    hostname: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: "app"
      RABBITMQ_DEFAULT_PASS: "local-only"
    ports: ["127.0.0.1:5672:5672", "127.0.0.1:15672:15672"]
    healthcheck:
      test: gosu rabbitmq rabbitmq-diagnostics -q check_port_connectivity
      interval: 3s
      timeout: 10s
      retries: 40
    volumes: ["rabbitmq:/var/lib/rabbitmq"]
volumes:
  rabbitmq: {}
