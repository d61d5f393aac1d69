export { __CLASS__AutoConfiguration } from './auto-configuration.js'
export { Greeter } from './greeter.js'
export { __CLASS__Properties } from './properties.js'
