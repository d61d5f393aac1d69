import { GetMapping, ResponseStatus, RestController } from '@vernal/starter-web'
import { type Class, methodDecorator, type OwnDecorator } from 'vernal'

const HANDSHAKE_METHOD = 'webSocketHandshake'

/** The type of the handshake method's parameter. Resolving it is what accepts the socket. */
export class Handshake {}

/**
 * A bean that takes WebSocket connections at a path, such as `/rooms/{room}`. Its handshake is a mapped method like any
 * other, so filters, interceptors and access rules apply to it.
 */
export function WebSocketController(path: string | readonly string[]): ClassDecorator {
  return (...applied: unknown[]) => {
    const { prototype } = applied[0] as Class<object>
    const descriptor: PropertyDescriptor = { value(): void {}, writable: true, configurable: true }
    Object.defineProperty(prototype, HANDSHAKE_METHOD, descriptor)
    Reflect.defineMetadata('design:paramtypes', [Handshake], prototype, HANDSHAKE_METHOD)
    for (const decorate of [GetMapping(path), ResponseStatus(101)]) decorate(prototype, HANDSHAKE_METHOD, descriptor)
    Reflect.apply(RestController(), undefined, applied)
  }
}

export function isWebSocketController(type: unknown): type is Class {
  return typeof type === 'function' && HANDSHAKE_METHOD in Object(type.prototype)
}

function handlerDecorator(name: string): OwnDecorator<[], undefined> {
  return methodDecorator<[], undefined>(name, {
    methodsOnly: true,
    options(...args: unknown[]): undefined {
      if (args.length > 0) throw new Error('it takes no arguments.')
    },
  })
}

/** Calls the method with the `WebSocketSession` of each new connection, before any of its messages. */
export const OnOpen: OwnDecorator<[], undefined> = handlerDecorator('OnOpen')

/**
 * Calls the method with the session and each message, one at a time. A `string` takes text, a `Buffer` takes binary
 * messages, and any other type takes JSON, which is checked as a request body is.
 */
export const OnMessage: OwnDecorator<[], undefined> = handlerDecorator('OnMessage')

/** Calls the method with the session and its `CloseStatus`, after the connection's last message. */
export const OnClose: OwnDecorator<[], undefined> = handlerDecorator('OnClose')
