
# @Scheduled, @Async and @Retryable methods work without any setting.
# vernal.task.scheduling.enabled: false # this instance runs no schedule
# vernal.task.scheduling.lock.store: redis # where lock: true is kept, if there is a database too
# vernal.task.execution.pool.core-size: 8 # @Async calls that run at once
# vernal.task.execution.pool.queue-capacity: 10000
