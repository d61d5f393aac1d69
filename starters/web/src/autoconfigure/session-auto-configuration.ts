import { resolve } from 'node:path'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  LoggerFactory,
  ResourceLoader,
} from 'vernal'
import { PersistentSessionStore } from '../session/persistent-session-store.js'
import { InMemorySessionStore, SessionStore } from '../session/session-store.js'
import { ServerProperties } from './properties/server-properties.js'

/** Sets up a session store in memory. A starter with another store goes `before` this. */
@AutoConfiguration()
@ConditionalOnWebApplication()
@EnableConfigurationProperties(ServerProperties)
export class SessionAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  sessionStore({ session }: ServerProperties, resources: ResourceLoader, loggers: LoggerFactory): SessionStore {
    if (!session.persistent) return new InMemorySessionStore(session.maxInMemory)
    const file = resolve(resources.root, session.storeDir, 'sessions.json')
    return new PersistentSessionStore(session.maxInMemory, file, loggers.getLogger('vernal.web'))
  }
}
