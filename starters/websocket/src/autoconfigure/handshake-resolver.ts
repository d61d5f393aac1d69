import {
  type FastifyReply,
  type FastifyRequest,
  HandlerMethodArgumentResolver,
  type MethodParameter,
  RequestContext,
} from '@vernal/starter-web'
import { type Class, Component } from 'vernal'
import { Handshake } from '../api/decorators.js'

/** Where a handshake leaves the web layer, after its filters and interceptors. */
@Component('vernal.websocket.handshakeResolver')
export class HandshakeResolver extends HandlerMethodArgumentResolver {
  /** By controller. It is filled before the server starts. */
  readonly acceptors = new Map<Class, (context: RequestContext) => Promise<void>>()

  supportsParameter({ type }: MethodParameter): boolean {
    return type === Handshake
  }

  resolveArgument({ beanType }: MethodParameter, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const accept = this.acceptors.get(beanType)
    if (!accept) throw new Error(`${beanType.name} was not set up as a WebSocket controller.`)
    return accept(RequestContext.of(request, reply))
  }
}
