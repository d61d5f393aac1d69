export { PathVariable, RequestBody, RequestParam } from './binding/decorators.js'
export { HttpMessageConvertersAutoConfiguration } from './converters/http-message-converters-auto-configuration.js'
export { JsonHttpMessageConverter } from './converters/json-converter.js'
export { ErrorController } from './errors/error-controller.js'
export { ErrorMvcAutoConfiguration } from './errors/error-mvc-auto-configuration.js'
export { ResponseStatusException } from './http/response-status-exception.js'
export {
  Controller,
  DeleteMapping,
  GetMapping,
  PatchMapping,
  PostMapping,
  PutMapping,
  RequestMapping,
  ResponseBody,
  ResponseStatus,
  RestController,
} from './routing/decorators.js'
export { WebServer } from './server/web-server.js'
export { WebServerAutoConfiguration } from './server/web-server-auto-configuration.js'
export { WebServerFactory } from './server/web-server-factory.js'
export { ResourceHandler } from './static/resource-handler.js'
export { InternalResourceViewResolver } from './views/internal-resource-view-resolver.js'
export { View, ViewResolver } from './views/view.js'
export { WebMvcAutoConfiguration } from './web-mvc-auto-configuration.js'
