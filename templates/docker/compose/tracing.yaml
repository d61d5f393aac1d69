services:
  app:
    environment:
      MANAGEMENT_OPENTELEMETRY_TRACING_EXPORT_OTLP_ENDPOINT: "http://jaeger:4318/v1/traces"
    depends_on:
      jaeger: { condition: service_started }
  jaeger:
    image: jaegertracing/all-in-one:1.62.0
    ports: ["127.0.0.1:4318:4318", "127.0.0.1:16686:16686"]
