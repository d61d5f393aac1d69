services:
  app:
    environment:
      VERNAL_ACTIVEMQ_BROKER_URL: "stomp://activemq:61613"
    depends_on:
      activemq: { condition: service_started }
  activemq:
    image: apache/activemq-classic:6.1.7
    ports: ["127.0.0.1:61613:61613"]
    volumes: ["activemq:/opt/apache-activemq/data"]
volumes:
  activemq: {}
