import {
  type FastifyReply,
  type FastifyRequest,
  HandlerInterceptor,
  type HandlerMethod,
  type ModelAndView,
  RequestContext,
} from '@vernal/starter-web'
import { Component, Logger } from 'vernal'

/** Logs who has changed the directory. A form that was saved ends in a redirect, and a rejected one does not. */
@Component()
export class AuditInterceptor extends HandlerInterceptor {
  constructor(private readonly logger: Logger) {
    super()
  }

  override postHandle(request: FastifyRequest, reply: FastifyReply, _: HandlerMethod, result?: ModelAndView): void {
    if (request.method === 'GET' || request.method === 'HEAD') return
    if (typeof result?.view !== 'string' || !result.view.startsWith('redirect:')) return
    const { principal, path } = RequestContext.of(request, reply)
    this.logger.info('%s changed the directory: %s %s', principal?.name, request.method, path)
  }
}
