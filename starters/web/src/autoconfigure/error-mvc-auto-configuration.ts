import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Import,
  ResourceLoader,
} from 'vernal'
import { DefaultErrorAttributes, ErrorAttributes } from '../errors/error-attributes.js'
import { DefaultErrorViewResolver, ErrorViewResolver } from '../errors/error-view-resolver.js'
import { BasicErrorController } from './basic-error-controller.js'
import { ProblemDetailsProperties } from './properties/error-properties.js'
import { WebProperties } from './properties/web-properties.js'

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
