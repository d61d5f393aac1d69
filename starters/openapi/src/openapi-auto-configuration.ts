import { RouteCatalog, WebMvcAutoConfiguration } from '@vernal/starter-web'
import {
  Application,
  AutoConfiguration,
  Bean,
  ConditionalOnBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Environment,
  LoggerFactory,
} from 'vernal'
import { buildDocument } from './document/build-document.js'
import { documentedRoutes } from './document/documented-routes.js'
import { OpenApiCustomizer } from './openapi-customizer.js'
import { OpenApiProperties } from './openapi-properties.js'
import { OpenApiSecurity } from './openapi-security.js'
import { ApiDocsMapping } from './serving/api-docs-mapping.js'
import { SwaggerUiMapping } from './serving/swagger-ui-mapping.js'

function titleOf({ info }: OpenApiProperties, environment: Environment): string {
  return info.title || environment.get('vernal.application.name') || 'API'
}

function contextPathOf(environment: Environment): string {
  const paths = ['server.context-path', 'vernal.mvc.servlet.path'].map(
    (key) => environment.get(key)?.replace(/\/$/, '') ?? '',
  )
  return paths.join('') || '/'
}

/** Serves an OpenAPI document of the application's routes, and a page that shows it. */
@AutoConfiguration({ after: [WebMvcAutoConfiguration] })
@ConditionalOnWebApplication()
@ConditionalOnProperty('vernal.openapi.api-docs.enabled', { matchIfMissing: true })
@ConditionalOnBean(RouteCatalog)
@EnableConfigurationProperties(OpenApiProperties)
export class OpenApiAutoConfiguration {
  @Bean()
  openApiDocsMapping(
    properties: OpenApiProperties,
    application: Application,
    catalog: RouteCatalog,
    loggers: LoggerFactory,
  ): ApiDocsMapping {
    return new ApiDocsMapping(properties.apiDocs.path, async (hasServer) => {
      const routes = hasServer ? catalog.routes : catalog.planRoutes()
      const [security] = properties.describeSecurity ? application.getAll(OpenApiSecurity) : []
      const document = buildDocument(documentedRoutes(routes, application), {
        info: { ...properties.info, title: titleOf(properties, application.environment) },
        catalog,
        security,
        logger: loggers.getLogger('vernal.openapi'),
      })
      for (const customizer of application.getAll(OpenApiCustomizer)) await customizer.customize(document)
      // The operations refer to these, even if a customizer has put its own in their place.
      if (security) {
        const securitySchemes = { ...security.schemes(), ...document.components?.securitySchemes }
        document.components = { ...document.components, securitySchemes }
      }
      if (!hasServer) document.servers ??= [{ url: contextPathOf(application.environment) }]
      return document
    })
  }

  @Bean()
  @ConditionalOnProperty('vernal.openapi.swagger-ui.enabled', { matchIfMissing: true })
  swaggerUiMapping(properties: OpenApiProperties, environment: Environment): SwaggerUiMapping {
    return new SwaggerUiMapping(properties.swaggerUi.path, properties.apiDocs.path, titleOf(properties, environment))
  }
}
