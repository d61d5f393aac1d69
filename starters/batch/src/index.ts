export { BatchAutoConfiguration } from './batch-auto-configuration.js'
