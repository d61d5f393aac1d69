export { CacheAutoConfiguration } from './cache-auto-configuration.js'
