services:
  app:
    environment:
      VERNAL_MAIL_HOST: "mailpit"
      VERNAL_MAIL_PORT: "1025"
    depends_on:
      mailpit: { condition: service_started }
  mailpit:
    image: axllent/mailpit:v1.27
    ports: ["127.0.0.1:1025:1025", "127.0.0.1:8025:8025"]
