export { TasksAutoConfiguration } from './tasks-auto-configuration.js'
