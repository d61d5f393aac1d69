import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConfigurationProperties,
  Duration,
  EnableConfigurationProperties,
  LoggerFactory,
  Property,
  ResourceLoader,
} from 'vernal'
import { WebProperties } from '../mvc/web-properties.js'
import { BundleMessageSource } from './bundle-message-source.js'
import { MessageSource } from './message-source.js'

function checkEncoding(label: string): string | undefined {
  try {
    return void new TextDecoder(label)
  } catch {
    return 'expected an encoding such as UTF-8, ISO-8859-1 or GBK'
  }
}

@ConfigurationProperties('vernal.messages')
class MessageProperties {
  @Property({
    type: [String],
    doc: 'The bundles, as `i18n/login` or `i18n.login` below resources/. An earlier one wins.',
  })
  basename: string[] = ['messages']

  @Property({ validate: checkEncoding, doc: 'The encoding of bundles that have no byte-order mark.' })
  encoding: string = 'UTF-8'

  @Property({ unit: 's', doc: 'How long bundles are kept before they are read again. For ever by default.' })
  cacheDuration?: Duration
}

/** Sets up message bundles. They need no server. */
@AutoConfiguration()
@EnableConfigurationProperties(MessageProperties, WebProperties)
export class MessageSourceAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  messageSource(
    { basename, encoding, cacheDuration }: MessageProperties,
    web: WebProperties,
    resources: ResourceLoader,
    loggers: LoggerFactory,
  ): MessageSource {
    return new BundleMessageSource(
      { basenames: basename, encoding, cacheDuration, defaultLocale: web.locale },
      resources,
      loggers.getLogger('vernal.web'),
    )
  }
}
