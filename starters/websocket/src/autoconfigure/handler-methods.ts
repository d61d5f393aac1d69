import { Aspect, type BeanMethod, type Class, OnDecorated } from 'vernal'
import { isWebSocketController, OnClose, OnMessage, OnOpen } from '../api/decorators.js'
import { type HandlerKind, invalidHandler } from '../connection/endpoint.js'

/** Collects the decorated methods of WebSocket controllers. */
@Aspect('vernal.websocket.handlerMethods')
export class HandlerMethods {
  readonly #found: [HandlerKind, BeanMethod][] = []

  @OnDecorated(OnOpen)
  addOpenHandler(method: BeanMethod): void {
    this.#add('OnOpen', method)
  }

  @OnDecorated(OnMessage)
  addMessageHandler(method: BeanMethod): void {
    this.#add('OnMessage', method)
  }

  @OnDecorated(OnClose)
  addCloseHandler(method: BeanMethod): void {
    this.#add('OnClose', method)
  }

  of(beanName: string): [HandlerKind, BeanMethod][] {
    return this.#found.filter(([, method]) => method.beanName === beanName)
  }

  #add(kind: HandlerKind, method: BeanMethod): void {
    const { name }: Class = method.class
    if (!isWebSocketController(method.class))
      throw invalidHandler(
        method,
        `has @${kind}(), but no socket leads to it`,
        `Put @WebSocketController(path) on ${name}.`,
      )
    this.#found.push([kind, method])
  }
}
