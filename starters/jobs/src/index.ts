export { JobsAutoConfiguration } from './jobs-auto-configuration.js'
