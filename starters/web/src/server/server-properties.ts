import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('server')
export class ServerProperties {
  @Property({ format: 'port', doc: 'The port to listen on. 0 takes any free one.' })
  port: number = 8080

  @Property({ doc: 'The address to listen on. By default all of them.' })
  address?: string
}
