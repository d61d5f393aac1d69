
# The API is described at /v3/api-docs, and can be tried at /swagger-ui.html.
# vernal.openapi.info.title: My API
# vernal.openapi.info.version: 1.0.0
# vernal.openapi.api-docs.enabled: false # switches both off
