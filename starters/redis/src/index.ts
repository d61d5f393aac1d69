// So that an application need not depend on ioredis itself to inject the client.
export { Redis } from 'ioredis'
export { RedisAutoConfiguration } from './client/redis-auto-configuration.js'
