services:
  app:
    environment:
      VERNAL_DATA_REDIS_HOST: "redis"
    depends_on:
      redis: { condition: service_healthy }
  redis:
    image: redis:7
    command: redis-server --appendonly yes
    ports: ["127.0.0.1:6379:6379"]
    healthcheck:
      test: redis-cli ping
      interval: 3s
      timeout: 10s
      retries: 40
    volumes: ["redis:/data"]
volumes:
  redis: {}
