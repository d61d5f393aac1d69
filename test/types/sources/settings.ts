import { ConfigurationProperties, type Duration, type Integer, Property } from 'vernal'

enum Level {
  Low,
  High,
}

/** @format email */
type Address = string

interface Server {
  /** The name to connect to. @format hostname */
  host: string
  /** @minimum 1 @maximum 65535 */
  port?: Integer
}

@ConfigurationProperties('shop')
export class ShopProperties {
  /** How orders are taken. */
  mode: 'open' | 'closed' = 'open'
  level = Level.Low
  workers: Integer | 'auto' = 'auto'
  /** @maxItems 2 */
  admins: Address[] = []
  days = new Set<'mon' | 'tue'>()
  limits: Record<string, Integer> = {}
  timeouts = new Map<Level, Duration>()
  servers: Server[] = []
  backup?: Server
  note!: string | null
  name!: string
  motto: string | null = 'Welcome'
  code: string | number = 0
  @Property({ type: String, doc: 'Any text.' }) colour: 'red' | 'green' = 'red'
}
