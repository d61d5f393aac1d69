import { ConfigurationProperties, Property } from 'vernal'
import { normalPath, validPath } from '../base-paths.js'

/** From least to most. */
export const ACCESS_LEVELS = ['none', 'read-only', 'unrestricted'] as const
export type Access = (typeof ACCESS_LEVELS)[number]

export const SHOW_CHOICES = ['never', 'when-authorized', 'always'] as const
export type Show = (typeof SHOW_CHOICES)[number]

/** The keys that every endpoint has, below `management.endpoint.<id>`. */
export class AccessSettings {
  @Property({ enum: ACCESS_LEVELS, doc: 'Which of its operations may be called.' })
  access?: Access

  @Property({ doc: 'The older way to write `access`: `true` is `unrestricted`, and `false` is `none`.' })
  enabled?: boolean
}

export class ValueSettings extends AccessSettings {
  @Property({ enum: SHOW_CHOICES, doc: 'Who sees values. Secrets stay masked regardless.' })
  showValues: Show = 'never'

  @Property({ type: [String], doc: 'For `when-authorized`, the roles of which a user needs one. Any user by default.' })
  roles: string[] = []
}

@ConfigurationProperties('management.endpoint')
export class EndpointProperties {
  beans = new AccessSettings()
  conditions = new AccessSettings()
  configprops = new ValueSettings()
  env = new ValueSettings()
  httpexchanges = new AccessSettings()
  info = new AccessSettings()
  loggers = new AccessSettings()
  mappings = new AccessSettings()
  metrics = new AccessSettings()
  prometheus = new AccessSettings()
  shutdown = new AccessSettings()
}

class SharedAccess {
  @Property({ enum: ACCESS_LEVELS, doc: 'The access to each endpoint that sets none itself, apart from `shutdown`.' })
  default: Access = 'unrestricted'

  @Property({ enum: ACCESS_LEVELS, doc: 'The most access that any endpoint gets, whatever it sets itself.' })
  maxPermitted: Access = 'unrestricted'
}

class Exposure {
  @Property({ type: [String], doc: 'The ids of the endpoints to serve, or `*` for all.' })
  include: string[] = ['health']

  @Property({ type: [String], doc: 'The ids of the endpoints not to serve, even if they are included.' })
  exclude: string[] = []
}

class Discovery {
  @Property({ doc: 'Whether the base path lists links to the endpoints.' })
  enabled: boolean = true
}

class WebSettings {
  @Property({ validate: validPath, doc: 'The path that the endpoints are below.' })
  basePath: string = '/actuator'

  @Property({
    type: { map: String },
    validate: (paths: Record<string, string>) =>
      Object.values(paths).some((path) => validPath(path) || !normalPath(path))
        ? 'expected paths such as healthcheck'
        : undefined,
    doc: 'Paths to use in place of ids, by id.',
  })
  pathMapping: Record<string, string> = {}

  exposure = new Exposure()
  discovery = new Discovery()
}

@ConfigurationProperties('management.endpoints')
export class EndpointsProperties {
  access = new SharedAccess()
  web = new WebSettings()
}
