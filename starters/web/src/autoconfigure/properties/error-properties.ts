import { ConfigurationProperties, Property } from 'vernal'

type Inclusion = 'auto' | 'never' | 'always' | 'on-param'

export class ErrorSettings {
  @Property({ pattern: /^(\/[\w.~-]+)+$/, doc: 'The path that errors are dispatched to.' })
  path: string = '/error'

  @Property({
    enum: ['auto', 'never', 'always', 'on-param'],
    doc: 'When an error has `message`. `auto` is for a deliberate 4xx; `on-param` for `?message`.',
  })
  includeMessage: Inclusion = 'auto'

  @Property({
    enum: ['auto', 'never', 'always', 'on-param'],
    doc: 'When an error has `errors`. `auto` is for a 4xx; `on-param` for `?errors`.',
  })
  includeBindingErrors: Inclusion = 'auto'

  @Property({ doc: 'Whether an error has `exception`, the name of its class.' })
  includeException: boolean = false

  @Property({ enum: ['never', 'always', 'on-param'], doc: 'When an error has `trace`. `on-param` is for `?trace`.' })
  includeStacktrace: Exclude<Inclusion, 'auto'> = 'never'
}

@ConfigurationProperties('vernal.mvc.problemdetails')
export class ProblemDetailsProperties {
  @Property({ doc: 'Whether JSON errors are RFC 9457 problem details.' })
  enabled: boolean = false
}
