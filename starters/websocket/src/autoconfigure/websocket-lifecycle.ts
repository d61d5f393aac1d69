import { JsonBinder, SessionStore, WebServer } from '@vernal/starter-web'
import {
  Application,
  Component,
  ConditionalOnBean,
  CurrentTransaction,
  type Duration,
  Lifecycle,
  LoggerFactory,
  Order,
} from 'vernal'
import { isWebSocketController } from '../api/decorators.js'
import { endpointOf } from '../connection/endpoint.js'
import { LoginWatch } from '../connection/login-watch.js'
import { SocketServer } from '../server/socket-server.js'
import { Relay } from '../topics/relay.js'
import { Topics } from '../topics/topics.js'
import { HandlerMethods } from './handler-methods.js'
import { HandshakeResolver } from './handshake-resolver.js'
import { WebSocketProperties } from './websocket-properties.js'

/** The web starter does not export the class of its settings, and only that knows this one's default and unit. */
function sessionTimeoutOf(application: Application): Duration {
  return (application.get('server-ServerProperties') as { session: { timeout: Duration } }).session.timeout
}

/** Puts the parts together just before the web server starts. Without a controller, it does and loads nothing. */
@Component('vernal.websocket.lifecycle')
@ConditionalOnBean(WebServer)
@ConditionalOnBean(JsonBinder)
@Order(-100)
export class WebSocketLifecycle extends Lifecycle {
  readonly #application: Application
  #server: SocketServer | undefined

  constructor(application: Application) {
    super()
    this.#application = application
  }

  async start({ isOneOff }: { readonly isOneOff?: boolean }): Promise<void> {
    const beans = this.#application
    const controllers = beans.beans.flatMap(({ name, type }) => (isWebSocketController(type) ? { name, type } : []))
    if (controllers.length === 0) return
    const logger = beans.get(LoggerFactory).getLogger('vernal.websocket')
    const settings = beans.get(WebSocketProperties)
    const topics = beans.get(Topics)
    const { fastify } = beans.get(WebServer)
    const { Upgrades } = await import('../server/upgrades.js')
    const server = new SocketServer({
      upgrades: new Upgrades(fastify, {
        maxPayload: settings.maxMessageSize.bytes,
        closeTimeout: settings.closeTimeout.millis,
      }),
      logins: new LoginWatch({
        store: beans.getAll(SessionStore).length > 0 ? beans.get(SessionStore) : undefined,
        sessionTimeout: sessionTimeoutOf(beans),
        interval: settings.loginCheckInterval,
        logger,
      }),
      transaction: beans.getAll(CurrentTransaction).length > 0 ? beans.get(CurrentTransaction) : undefined,
      topics,
      settings,
      logger,
    })
    for (const { name, type } of controllers) {
      const endpoint = endpointOf(beans.get(HandlerMethods).of(name), beans.get(JsonBinder), logger)
      beans.get(HandshakeResolver).acceptors.set(type, (context) => server.accept(context, endpoint))
    }
    // After the shutdown delay, and before the server waits for its connections.
    fastify.addHook('preClose', () => server.closeAll())
    this.#server = server
    if (!isOneOff) await beans.getAll(Relay)[0]?.listen((topic, frame) => topics.deliver(topic, frame))
  }

  async stop(): Promise<void> {
    await this.#server?.awaitHandlers()
  }
}
