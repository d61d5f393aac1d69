import { ConfigurationProperties, Duration, Property } from 'vernal'

@ConfigurationProperties('vernal.security.login-attempts')
export class AttemptProperties {
  @Property({ doc: 'Whether failed logins are limited. `true` in edition 2.' })
  enabled: boolean = false

  @Property({
    min: Duration.ofSeconds(1),
    max: Duration.ofDays(1),
    doc: 'How long failures are counted, from the first of them.',
  })
  window: Duration = Duration.ofMinutes(15)

  @Property({ format: 'int', min: 1, doc: 'How often one address may fail for one account.' })
  perAccountAndAddress: number = 10

  @Property({ format: 'int', min: 1, doc: 'How often one address may fail, for all accounts together.' })
  perAddress: number = 100

  @Property({
    format: 'int',
    min: 1,
    doc: 'After how many failures for one account, from anywhere, each address has only two attempts for it.',
  })
  perAccount: number = 30
}
