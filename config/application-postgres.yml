# yaml-language-server: $schema=./application.schema.json
#
# DB_PASSWORD=… npm start -- --vernal.profiles.active=postgres

vernal:
  datasource:
    url: postgres://${DB_HOST:localhost}:${DB_PORT:5432}/${DB_NAME:staff}
    username: ${DB_USER:staff}
    password: ${DB_PASSWORD}
