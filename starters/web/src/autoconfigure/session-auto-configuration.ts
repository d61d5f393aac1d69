import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
} from 'vernal'
import { InMemorySessionStore, SessionStore } from '../session/session-store.js'
import { ServerProperties } from './properties/server-properties.js'

/** Sets up a session store in memory. A starter with another store goes `before` this. */
@AutoConfiguration()
@ConditionalOnWebApplication()
@EnableConfigurationProperties(ServerProperties)
export class SessionAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  sessionStore(server: ServerProperties): SessionStore {
    return new InMemorySessionStore(server.session.maxInMemory)
  }
}
