import { ConfigurationProperties, Duration, Property } from 'vernal'

function checkEncoding(label: string): string | undefined {
  try {
    return void new TextDecoder(label)
  } catch {
    return 'expected an encoding such as UTF-8, ISO-8859-1 or GBK'
  }
}

@ConfigurationProperties('vernal.messages')
export class MessageProperties {
  @Property({
    type: [String],
    doc: 'The bundles, as `i18n/login` or `i18n.login` below resources/. An earlier one wins.',
  })
  basename: string[] = ['messages']

  @Property({ validate: checkEncoding, doc: 'The encoding of bundles that have no byte-order mark.' })
  encoding: string = 'UTF-8'

  @Property({ unit: 's', doc: 'How long bundles are kept before they are read again. For ever by default.' })
  cacheDuration?: Duration

  @Property({ doc: "Whether the built-in validation messages are in the request's language. `true` in edition 2." })
  translateBuiltIn: boolean = false
}
