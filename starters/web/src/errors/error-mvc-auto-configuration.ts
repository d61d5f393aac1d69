import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Import,
  ResourceLoader,
} from 'vernal'
import { WebProperties } from '../mvc/web-properties.js'
import { DefaultErrorAttributes, ErrorAttributes } from './error-attributes.js'
import { BasicErrorController } from './error-controller.js'
import { ProblemDetailsProperties } from './error-properties.js'
import { DefaultErrorViewResolver, ErrorViewResolver } from './error-view-resolver.js'

/** Sets up error responses: JSON for programs, and pages for browsers. */
@AutoConfiguration()
@ConditionalOnWebApplication()
@EnableConfigurationProperties(WebProperties, ProblemDetailsProperties)
@Import(BasicErrorController)
export class ErrorMvcAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  errorAttributes(): ErrorAttributes {
    return new DefaultErrorAttributes()
  }

  @Bean()
  @ConditionalOnMissingBean()
  conventionErrorViewResolver(web: WebProperties, resources: ResourceLoader): ErrorViewResolver {
    return new DefaultErrorViewResolver(
      web.resources.staticLocations.flatMap((location) => resources.candidates(location)),
    )
  }
}
