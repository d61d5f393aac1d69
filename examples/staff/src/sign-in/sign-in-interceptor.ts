import { type FastifyReply, type FastifyRequest, HandlerInterceptor, RequestContext } from '@vernal/starter-web'

/** Sends strangers to the sign-in page, which tells them why. */
export class SignInInterceptor extends HandlerInterceptor {
  override async preHandle(request: FastifyRequest, reply: FastifyReply): Promise<boolean> {
    const context = RequestContext.of(request, reply)
    const session = await context.getSession()
    if (session.get('user') === undefined) {
      reply.redirect(context.url('/sign-in?required'))
      return false
    }
    // Otherwise the Back button would still show the directory after signing out.
    reply.header('cache-control', 'no-store')
    return true
  }
}
