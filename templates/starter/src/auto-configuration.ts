import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  EnableConfigurationProperties,
} from 'vernal'
import { Greeter, SalutationGreeter } from './greeter.js'
import { __CLASS__Properties } from './properties.js'

// For a library that applications may lack, add @ConditionalOnClass('its-name'), and import it in an async @Bean method.
@AutoConfiguration()
@ConditionalOnProperty('__PREFIX__.enabled', { matchIfMissing: true })
@EnableConfigurationProperties(__CLASS__Properties)
export class __CLASS__AutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  greeter(properties: __CLASS__Properties): Greeter {
    return new SalutationGreeter(properties.salutation)
  }
}
