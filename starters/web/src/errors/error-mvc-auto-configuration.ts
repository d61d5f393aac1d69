import { AutoConfiguration, Bean, ConditionalOnMissingBean, ConditionalOnWebApplication } from 'vernal'
import { ErrorController } from './error-controller.js'

/** Sets up error responses. */
@AutoConfiguration()
@ConditionalOnWebApplication()
export class ErrorMvcAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  errorController(): ErrorController {
    return new ErrorController()
  }
}
