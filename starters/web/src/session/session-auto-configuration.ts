import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
} from 'vernal'
import { ServerProperties } from '../server/server-properties.js'
import { InMemorySessionStore, SessionStore } from './session-store.js'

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
