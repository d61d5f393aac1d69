import {
  type FastifyReply,
  type FastifyRequest,
  Filter,
  type HandlerMethod,
  PathMatcher,
  RequestContext,
  ResponseStatusException,
} from '@vernal/starter-web'
import { ApplicationStartedEvent, EventListener, type Logger } from 'vernal'
import type { AccessRules } from './access/access-rules.js'
import type { Probes } from './access/probes.js'
import { rolesFor } from './access/roles-allowed.js'
import { Authentication } from './authentication.js'
import { CsrfToken } from './csrf.js'
import type { SignIn } from './login/sign-in.js'
import type { CsrfSettings } from './security-properties.js'
import { addressOf, type Transport } from './transport.js'

export const CSRF_ATTRIBUTE = '_csrf'
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS']

interface Parts {
  readonly transport: Transport
  readonly probes: Probes
  readonly signIn: SignIn
  readonly rules: AccessRules
  readonly csrf: CsrfSettings
  readonly logger: Logger
}

/** Takes each request through the checks in turn. Filters do not see forwards or handlers, so `beforeHandler` does the rest. */
export class SecurityFilter extends Filter {
  readonly #parts: Parts
  readonly #withoutCsrf: PathMatcher
  readonly #arrivals = new WeakMap<RequestContext, { path: string; address: string }>()

  constructor(parts: Parts) {
    super()
    this.#parts = parts
    this.#withoutCsrf = new PathMatcher(...parts.csrf.ignoredPaths)
  }

  async doFilter(request: FastifyRequest, reply: FastifyReply, chain: () => Promise<void>): Promise<void> {
    const { transport, signIn, rules } = this.#parts
    const context = RequestContext.of(request, reply)
    if (!transport.admit(context)) return
    this.#arrivals.set(context, { path: context.path, address: addressOf(context) })
    // While the store is away, what anyone may read is still served. Asking for the session again gives its error.
    const session = await context.getSession().catch(() => undefined)
    const csrf = session && this.#parts.csrf.enabled ? offer(new CsrfToken(session), context) : undefined

    const { user, isForgeable } = await signIn.identify(context, session)
    // A filter that goes before this one may have found out in a way of its own.
    context.principal = user ?? context.principal
    context.attributes.set('authentication', Authentication.of(context))
    const isFormLogin = signIn.form?.owns(context)
    const objection = isFormLogin ? undefined : await rules.objectionTo(context)
    const changes = isForgeable && !SAFE_METHODS.includes(request.method)
    if (!session && (isFormLogin || changes)) await context.getSession()
    if (objection) return this.#refuse(context, objection)
    if (changes && !this.#withoutCsrf.matches(context) && !signIn.form?.isIdleLogout(context))
      await csrf?.require(context)
    if (!(await signIn.form?.answer(context))) await chain()
  }

  /** Whether the request may reach this handler. */
  async beforeHandler(context: RequestContext, handler: HandlerMethod): Promise<boolean> {
    const { rules, signIn } = this.#parts
    const roles = rolesFor(handler)
    // An error page may forward to a file, even for a stranger.
    const isForwarded = context.path !== this.#arrivals.get(context)?.path && !context.failure
    let objection = isForwarded && !signIn.form?.owns(context) ? await rules.objectionTo(context) : undefined
    if (roles && !Authentication.of(context)?.hasRole(...roles))
      objection ??= `@RolesAllowed on ${handler.description} asks for the role ${roles.join(' or ')}`
    if (objection) await this.#refuse(context, objection)
    return !objection
  }

  @EventListener(ApplicationStartedEvent)
  warnOfHiddenHandlers(): void {
    for (const handler of this.#parts.signIn.form?.hiddenHandlers() ?? [])
      this.#parts.logger.warn(
        `${handler} is never called, since form login answers that path. See vernal.security.form-login.`,
      )
  }

  async #refuse(context: RequestContext, objection: string): Promise<void> {
    const user = Authentication.of(context)
    const who = user ? `${JSON.stringify(user.name)} (${user.authorities.join(', ')})` : 'a stranger'
    this.#parts.logger.debug('Refused %s %j to %s: %s.', context.request.method, context.path, who, objection)
    const headers: Record<string, string> = user?.claims
      ? { 'www-authenticate': 'Bearer error="insufficient_scope"' }
      : {}
    if (user) throw new ResponseStatusException(403, 'You may not do this.', { headers })
    // Whoever has a session is no stranger just because its store is away.
    await context.getSession()
    // The management port does not serve the form.
    const address = this.#parts.probes.isOnManagementPort(context) ? undefined : this.#arrivals.get(context)?.address
    return this.#parts.signIn.challenge(context, address)
  }
}

function offer(csrf: CsrfToken, { attributes, formFields }: RequestContext): CsrfToken {
  attributes.set(CSRF_ATTRIBUTE, csrf)
  formFields.set(csrf.parameterName, () => csrf.token)
  return csrf
}
