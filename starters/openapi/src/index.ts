export { ApiResponse, Hidden, Operation, Tag } from './decorators.js'
export { OpenApiAutoConfiguration } from './openapi-auto-configuration.js'
export { OpenApiCustomizer, type OpenApiDocument } from './openapi-customizer.js'
export { OpenApiSecurity, type OperationAccess, type SecuritySchemes } from './openapi-security.js'
