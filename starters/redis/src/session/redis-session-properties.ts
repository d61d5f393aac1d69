import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('vernal.session.redis')
export class RedisSessionProperties {
  @Property({ doc: 'Whether sessions are kept in Redis. With `false` they stay in memory.' })
  enabled: boolean = true

  @Property({ minLength: 1, doc: 'What the keys of sessions start with. Applications that share it share sessions.' })
  namespace: string = 'vernal:session'
}
