
# The application connects to Redis at start-up, on localhost:6379 by default, and keeps its sessions there.
# vernal.data.redis.url: redis://localhost:6379/0
# vernal.data.redis.password: ${REDIS_PASSWORD}
# vernal.session.redis.namespace: my-app:session # keeps applications on one server apart
