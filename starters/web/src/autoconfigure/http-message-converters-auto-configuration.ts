import {
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Inject,
  InjectAll,
  Optional,
  ResourceLoader,
  token,
} from 'vernal'
import { combineConverters, HttpMessageConverter, HttpMessageConverters } from '../messages/http-message-converter.js'
import { JsonHttpMessageConverter } from '../messages/json-converter.js'
import { MultipartResolver } from '../messages/multipart-resolver.js'
import {
  ByteArrayHttpMessageConverter,
  FormHttpMessageConverter,
  StringHttpMessageConverter,
} from '../messages/plain-converters.js'
import { XmlHttpMessageConverter } from '../messages/xml-converter.js'
import { JsonProperties } from './properties/json-properties.js'
import { MultipartProperties } from './properties/multipart-properties.js'

/** A token, so that the default does not count among the application's own converters. */
const DEFAULT_XML = token<HttpMessageConverter>('default XML converter')

export function defaultConverters(json: JsonProperties = new JsonProperties()): HttpMessageConverter[] {
  return [
    new ByteArrayHttpMessageConverter(),
    new StringHttpMessageConverter(),
    new FormHttpMessageConverter(),
    new JsonHttpMessageConverter(json),
  ]
}

/** Sets up the converters for request and response bodies, and uploads. */
@AutoConfiguration()
@ConditionalOnWebApplication()
@EnableConfigurationProperties(JsonProperties, MultipartProperties)
export class HttpMessageConvertersAutoConfiguration {
  @Bean(DEFAULT_XML)
  @ConditionalOnClass('fast-xml-parser')
  defaultXmlHttpMessageConverter(): HttpMessageConverter {
    return new XmlHttpMessageConverter()
  }

  @Bean()
  @ConditionalOnMissingBean()
  httpMessageConverters(
    @InjectAll(HttpMessageConverter) own: HttpMessageConverter[],
    json: JsonProperties,
    @Optional() @Inject(DEFAULT_XML) xml?: HttpMessageConverter,
  ): HttpMessageConverters {
    return new HttpMessageConverters(combineConverters(own, [...defaultConverters(json), ...(xml ? [xml] : [])]))
  }

  @Bean()
  @ConditionalOnProperty('vernal.servlet.multipart.enabled', { matchIfMissing: true })
  multipartResolver(properties: MultipartProperties, resources: ResourceLoader): MultipartResolver {
    return new MultipartResolver(properties, resources.root)
  }
}
