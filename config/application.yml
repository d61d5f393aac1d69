# yaml-language-server: $schema=./application.schema.json
#
# `npm start` runs examples/staff with these settings.

server:
  port: 8080
  address: 127.0.0.1 # the demo password is public, so only this machine may connect

vernal:
  datasource:
    url: sqlite:data/staff.db # in examples/staff; the postgres profile has another
  sql:
    migration:
      locations: ['classpath:db/migration/{vendor}', 'classpath:db/migration/common']
  web:
    locale-resolver: cookie # the language that a link last chose, or else Accept-Language
    locale-change-parameter: lang
    resources:
      webjars: [bootstrap]

# Bound to StaffProperties in examples/staff/src/staff-properties.ts.
staff:
  username: demo
  password: try-vernal
  support-email: support@example.com
