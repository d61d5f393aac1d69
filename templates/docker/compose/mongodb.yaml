services:
  app:
    environment:
      VERNAL_MONGODB_URI: "mongodb://mongodb:27017/app"
    depends_on:
      mongodb: { condition: service_healthy }
  mongodb:
    image: mongo:8
    ports: ["127.0.0.1:27017:27017"]
    healthcheck:
      test: mongosh --quiet --eval "db.hello()"
      interval: 3s
      timeout: 10s
      retries: 40
    volumes: ["mongodb:/data/db"]
volumes:
  mongodb: {}
