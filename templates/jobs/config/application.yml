
# Jobs are kept in Redis or PostgreSQL if the application has one. Otherwise they run in process, and are not durable.
# vernal.jobs.backend: auto # or redis, postgresql, in-process
# vernal.jobs.namespace: my-app # keeps applications on one server apart
# vernal.jobs.worker.enabled: false # for an instance that only enqueues
