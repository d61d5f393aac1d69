import { ConfigurationProperties, Property } from 'vernal'
import { validPath } from '../base-paths.js'

@ConfigurationProperties('management.server')
export class ManagementServerProperties {
  @Property({
    format: 'int',
    min: -1,
    max: 65535,
    doc: 'A port of their own for the endpoints. 0 takes any free one, and -1 serves no endpoint at all.',
  })
  port?: number

  @Property({ doc: 'The address that this port listens on. By default `server.address`.' })
  address?: string

  @Property({
    validate: validPath,
    doc: 'What stands before the base path on this port, in place of the context path.',
  })
  basePath: string = ''
}
