// So that an application need not depend on ioredis itself to inject the client.
export { Redis } from 'ioredis'
export { RedisAutoConfiguration } from './client/redis-auto-configuration.js'
export { RedisHealthAutoConfiguration } from './health/redis-health-auto-configuration.js'
export { RedisSessionAutoConfiguration } from './session/redis-session-auto-configuration.js'
