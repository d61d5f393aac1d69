import { ConfigurationProperties, DataSize, Property } from 'vernal'
import { ErrorSettings } from '../errors/error-properties.js'
import { SessionSettings } from '../session/session-settings.js'

@ConfigurationProperties('server')
export class ServerProperties {
  @Property({ format: 'port', doc: 'The port to listen on. 0 takes any free one.' })
  port: number = 8080

  @Property({ doc: 'The address to listen on. By default all of them.' })
  address?: string

  @Property({
    validate: (path: string) => (/^(\/[\w~-][\w.~-]*)*\/?$/.test(path) ? undefined : 'expected a path such as /shop'),
    doc: 'A path that the whole application lives below, such as `/shop`.',
  })
  contextPath: string = ''

  @Property({ min: DataSize.ofBytes(1), doc: 'The largest request body, apart from uploaded files.' })
  maxRequestBodySize: DataSize = DataSize.ofMegabytes(1)

  error = new ErrorSettings()
  session = new SessionSettings()
}
