
# /actuator/health is served by default. The other endpoints describe the application, so keep them from the public.
# management.endpoints.web.exposure.include: health,info,prometheus,loggers # a browser gets a dashboard of them at /actuator
# management.endpoint.health.show-details: always
# management.server.port: 9090 # moves the endpoints to a port of their own
