
# Cached values stay in memory, or in Redis if its starter is installed.
# vernal.cache.time-to-live: 1h
# vernal.cache.caches.prices.max-entries: 500 # for one cache
