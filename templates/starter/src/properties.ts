import { ConfigurationProperties } from 'vernal'

@ConfigurationProperties('__PREFIX__')
export class __CLASS__Properties {
  /** Whether the starter does anything. */
  enabled = true

  /** The word before the name. @minLength 1 */
  salutation = 'Hello'
}
