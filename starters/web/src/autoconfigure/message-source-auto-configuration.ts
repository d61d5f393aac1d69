import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  EnableConfigurationProperties,
  LoggerFactory,
  ResourceLoader,
} from 'vernal'
import { BundleMessageSource } from '../i18n/bundle-message-source.js'
import { MessageSource } from '../i18n/message-source.js'
import { MessageProperties } from './properties/message-properties.js'
import { WebProperties } from './properties/web-properties.js'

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
