server.address: 127.0.0.1

vernal:
  application.name: bookmarks
  openapi.info.title: Bookmarks
  security:
    form-login.enabled: false
    http-basic.enabled: false
    rules:
      - { paths: [/accounts, /tokens], methods: POST, access: permit-all }
      - { paths: [/v3/api-docs, /swagger-ui.html, /swagger-ui/**], access: permit-all }
    # Without the variable, each start has a new key, as it has a new database.
    oauth2.resourceserver.jwt.secret-key: ${JWT_SECRET:${random.value}}
