
# Log lines have a trace id. Spans are sent only once a collector is named.
# management.opentelemetry.tracing.export.otlp.endpoint: http://localhost:4318/v1/traces
# management.tracing.sampling.probability: 1.0 # 0.1 by default, and 1.0 under vernal dev
