import { AutoConfiguration, Bean, ConditionalOnMissingBean, ConditionalOnWebApplication } from 'vernal'
import { JsonHttpMessageConverter } from './json-converter.js'

/** Sets up the converters that write response bodies. */
@AutoConfiguration()
@ConditionalOnWebApplication()
export class HttpMessageConvertersAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  jsonHttpMessageConverter(): JsonHttpMessageConverter {
    return new JsonHttpMessageConverter()
  }
}
