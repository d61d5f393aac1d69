import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('__PREFIX__')
export class __CLASS__Properties {
  @Property({ doc: 'Whether the starter does anything.' })
  enabled: boolean = true

  @Property({ minLength: 1, doc: 'The word before the name.' })
  salutation: string = 'Hello'
}
