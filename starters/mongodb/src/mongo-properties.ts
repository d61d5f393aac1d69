import { isIPv6 } from 'node:net'
import { ClientSslSettings, ConfigurationProperties, Property } from 'vernal'
import { parseMongoUri } from './mongo-uri.js'

const HOST_AND_PORT = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i

function uriProblem(text: string): string | undefined {
  try {
    if (text.trim()) parseMongoUri(text.trim())
    return undefined
  } catch (error) {
    return (error as Error).message
  }
}

function hostProblem(text: string): string | undefined {
  return isIPv6(text) || HOST_AND_PORT.test(text) ? undefined : 'expected a host name. A URI goes in vernal.mongodb.uri'
}

@ConfigurationProperties('vernal.mongodb')
export class MongoProperties {
  @Property({
    secret: true,
    validate: uriProblem,
    doc: "Such as `mongodb://user:password@host:27017/shop`, with any of the driver's options. It overrides the keys for what it names, except `database`.",
  })
  uri?: string

  @Property({ enum: ['mongodb', 'mongodb+srv'], doc: 'With `mongodb+srv`, the servers are looked up under `host`.' })
  protocol: string = 'mongodb'

  @Property({ validate: hostProblem, doc: 'The server.' })
  host: string = 'localhost'

  @Property({ format: 'port', min: 1, doc: 'Its port, 27017 by default.' })
  port?: number

  @Property({ type: [String], pattern: HOST_AND_PORT, doc: 'Further servers, each as `host` or `host:port`.' })
  additionalHosts: string[] = []

  @Property({ pattern: /^[^/\\. "$]*$/, doc: "The database of the `Db` bean. By default the URI's, or else `test`." })
  database?: string

  @Property({ doc: 'The user to log in as.' })
  username?: string

  @Property({ doc: 'The password to log in with.' })
  password?: string

  @Property({ doc: "The database that has the user. By default the URI's or `admin`, and without a URI `database`." })
  authenticationDatabase?: string

  @Property({ doc: 'The replica set that the servers must belong to.' })
  replicaSetName?: string

  ssl = new ClientSslSettings()
}

@ConfigurationProperties('management.health.mongodb')
export class MongoHealthProperties {
  @Property({ doc: 'Whether the health endpoint checks MongoDB.' })
  enabled: boolean = true
}
