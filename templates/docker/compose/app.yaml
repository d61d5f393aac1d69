services:
  app:
    build: .
    # It ends with a report if a server is not ready yet.
    restart: on-failure
    # Longer than the application's own limit for shutting down.
    stop_grace_period: 35s
