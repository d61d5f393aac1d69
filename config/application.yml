# yaml-language-server: $schema=./application.schema.json
#
# `npm start` runs examples/staff with these settings.

server:
  port: 8080
  address: 127.0.0.1 # the demo password is public, so only this machine may connect

vernal:
  datasource:
    url: sqlite:data/staff.db # in examples/staff; the postgres profile has another
  security:
    user:
      name: demo
      password: try-vernal
    form-login:
      login-page: /sign-in
    logout:
      url: /sign-out
    rules: # all else needs a login, so a new page is guarded from the start
      - { paths: [/staff.css, /logo.svg, /webjars/**], access: permit-all }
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
  support-email: support@example.com
