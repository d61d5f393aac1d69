import {
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  ConfigurationProperties,
  EnableConfigurationProperties,
  Inject,
  InjectAll,
  Optional,
  Property,
  ResourceLoader,
  token,
} from 'vernal'
import { combineConverters, HttpMessageConverter, HttpMessageConverters } from './http-message-converter.js'
import { JsonHttpMessageConverter } from './json-converter.js'
import { MultipartProperties } from './multipart-properties.js'
import { MultipartResolver } from './multipart-resolver.js'
import {
  ByteArrayHttpMessageConverter,
  FormHttpMessageConverter,
  StringHttpMessageConverter,
} from './plain-converters.js'
import { XmlHttpMessageConverter } from './xml-converter.js'

@ConfigurationProperties('vernal.json')
class JsonProperties {
  @Property({ doc: 'Whether JSON responses are pretty-printed.' })
  indentOutput: boolean = false
}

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
