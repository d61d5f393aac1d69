export { EtaViewResolver, HandlebarsViewResolver, NunjucksViewResolver } from './template-view-resolver.js'
export { ViewsAutoConfiguration } from './views-auto-configuration.js'
