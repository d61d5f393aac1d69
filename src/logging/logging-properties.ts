import { ConfigurationProperties, Property } from '../config/binding/decorators.js'
import { LEVELS } from './logger.js'

class LogFile {
  @Property({ doc: 'A file to append JSON entries to, besides the console. Relative to the application.' })
  name?: string
}

@ConfigurationProperties('logging')
export class LoggingProperties {
  @Property({
    type: { map: String },
    enum: LEVELS,
    doc: 'The lowest level to log, by logger name. `root` is for all others.',
  })
  level: Record<string, (typeof LEVELS)[number]> = { root: 'info' }

  @Property({
    enum: ['auto', 'text', 'json'],
    doc: 'How the console gets entries. `auto` is text on a terminal, JSON otherwise.',
  })
  format: 'auto' | 'text' | 'json' = 'auto'

  file = new LogFile()
}
