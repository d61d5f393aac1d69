services:
  app:
    environment:
      VERNAL_DATASOURCE_URL: "postgres://postgres:5432/app"
      VERNAL_DATASOURCE_USERNAME: "app"
      VERNAL_DATASOURCE_PASSWORD: "local-only"
    depends_on:
      postgres: { condition: service_healthy }
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: "app"
      POSTGRES_PASSWORD: "local-only"
    ports: ["127.0.0.1:5432:5432"]
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U app
      interval: 3s
      timeout: 10s
      retries: 40
    volumes: ["postgres:/var/lib/postgresql/data"]
volumes:
  postgres: {}
