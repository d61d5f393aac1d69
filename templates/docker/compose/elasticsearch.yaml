services:
  app:
    environment:
      VERNAL_ELASTICSEARCH_URIS: "http://elasticsearch:9200"
    depends_on:
      elasticsearch: { condition: service_healthy }
  elasticsearch:
    image: elasticsearch:9.1.3
    environment:
      discovery.type: "single-node"
      xpack.security.enabled: "false"
      ES_JAVA_OPTS: "-Xms512m -Xmx512m"
    ports: ["127.0.0.1:9200:9200"]
    healthcheck:
      test: curl -fs http://127.0.0.1:9200
      interval: 3s
      timeout: 10s
      retries: 40
    volumes: ["elasticsearch:/usr/share/elasticsearch/data"]
volumes:
  elasticsearch: {}
