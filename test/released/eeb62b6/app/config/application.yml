spring:
  datasource.url: sqlite:data/shop.db
  flyway.clean-on-validation-error: false
  session.redis.namespace: shop
  security:
    rules:
      - { paths: /v3/api-docs, access: permit-all }
      - { paths: /orders/**, methods: POST, roles: CLERK }
    oauth2.resourceserver.jwt.secret-key: a-shared-secret-of-32-characters
management.endpoint.health.show-components: always
acme.stamp.validity: 2m
