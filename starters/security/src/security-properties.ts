import { ConfigurationProperties, Duration, Property } from 'vernal'

const PAGE = {
  validate: (path: string): string | undefined =>
    /^(\/[\w~-][\w.~-]*)+$/.test(path) ? undefined : 'expected a path such as /sign-in',
}
const TARGET = {
  validate: (url: string): string | undefined =>
    /^(\/|https?:\/\/)/.test(url) ? undefined : 'expected a path such as /home, or a URL',
}
const HEADER_VALUE = { pattern: /^[\s!-~]*$/ }

export const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'] as const

export class UserSettings {
  @Property({ minLength: 1, doc: 'The name of the one user that there is without a `UserDetailsService` bean.' })
  name: string = 'user'

  @Property({ doc: 'Their password, or its hash, such as `{bcrypt}…`. By default one is generated at each start.' })
  password?: string

  @Property({ type: [String], doc: 'Their roles.' })
  roles: string[] = []
}

export class RuleSettings {
  @Property({ type: [String], required: true, minItems: 1, doc: 'Path patterns, such as `/admin/**`.' })
  paths: string[] = []

  @Property({ type: [String], enum: METHODS, doc: 'Limits the rule to these methods. GET includes HEAD.' })
  methods: (typeof METHODS)[number][] = []

  @Property({ enum: ['permit-all', 'authenticated', 'deny-all'], doc: 'Who may pass, if no roles or authorities say.' })
  access?: 'permit-all' | 'authenticated' | 'deny-all'

  @Property({ type: [String], doc: 'Roles, of which a user needs one.' })
  roles: string[] = []

  @Property({ type: [String], doc: 'Authorities, such as `SCOPE_read`, of which a user needs one.' })
  authorities: string[] = []
}

/** A misspelt key is only a warning, so a rule that says nothing must not fall back on anything. */
function checkRules(rules: RuleSettings[]): string | undefined {
  const index = rules.findIndex(
    ({ access, roles, authorities }) => [access, roles.length, authorities.length].filter(Boolean).length !== 1,
  )
  return index < 0
    ? undefined
    : `the rule for ${rules[index]?.paths.join(', ')} needs exactly one of access, roles and authorities`
}

export class FormLoginSettings {
  @Property({ doc: 'Whether browsers are sent to a login form.' })
  enabled: boolean = true

  @Property({
    ...PAGE,
    doc: 'The path of your own form, which posts to itself. By default one is built in at `/login`.',
  })
  loginPage?: string

  @Property({ ...TARGET, doc: 'Where a login leads if no page was asked for before it.' })
  defaultSuccessUrl: string = '/'
}

export class LogoutSettings {
  @Property({ ...PAGE, doc: 'The path that a POST to signs out.' })
  url: string = '/logout'

  @Property({ ...TARGET, doc: 'Where that leads. By default the login page, with `?logout`.' })
  successUrl?: string
}

class BasicSettings {
  @Property({ doc: 'Whether HTTP Basic credentials are accepted.' })
  enabled: boolean = true
}

export class CsrfSettings {
  @Property({ doc: 'Whether requests that change something need a CSRF token.' })
  enabled: boolean = true

  @Property({ type: [String], doc: 'Path patterns that need none, such as those of webhooks.' })
  ignoredPaths: string[] = []
}

export class HeaderSettings {
  @Property({ doc: 'Whether security headers are sent.' })
  enabled: boolean = true

  @Property({ enum: ['deny', 'sameorigin', 'off'], doc: 'Who may show the pages in a frame.' })
  frameOptions: 'deny' | 'sameorigin' | 'off' = 'deny'

  @Property({ ...HEADER_VALUE, doc: 'The Content-Security-Policy. By default none is sent.' })
  contentSecurityPolicy?: string

  @Property({ ...HEADER_VALUE, doc: 'The Referrer-Policy. By default none is sent.' })
  referrerPolicy?: string

  @Property({
    unit: 's',
    min: Duration.ofMillis(0),
    doc: 'How long a browser that has come by HTTPS insists on it, for subdomains too. 0 makes it forget.',
  })
  hstsMaxAge: Duration = Duration.ofDays(365)
}

@ConfigurationProperties('vernal.security')
export class SecurityProperties {
  @Property({
    type: [RuleSettings],
    validate: checkRules,
    doc: 'Who may use which paths. The first rule that fits decides, and without one a login is needed.',
  })
  rules: RuleSettings[] = []

  @Property({ doc: 'Whether plain HTTP is redirected to HTTPS, or refused if it is no GET.' })
  requireHttps: boolean = false

  @Property({ format: 'port', doc: 'The port that this redirect leads to.' })
  httpsPort: number = 443

  @Property({
    doc: 'Whether an application whose only login is a token in a header does without sessions and CSRF tokens. `true` in edition 2.',
  })
  preferStateless: boolean = false

  user = new UserSettings()
  formLogin = new FormLoginSettings()
  logout = new LogoutSettings()
  httpBasic = new BasicSettings()
  csrf = new CsrfSettings()
  headers = new HeaderSettings()
}
