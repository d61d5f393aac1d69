import {
  type Guard,
  GuardFilter,
  type HandlerMethod,
  type HttpSession,
  PathMatcher,
  RequestContext,
  ResponseStatusException,
} from '@vernal/starter-web'
import { ApplicationStartedEvent, EventListener, type Logger } from 'vernal'
import type { AccessRules, Demand, Objection } from './access/access-rules.js'
import { hasAccessCheck } from './access/pre-authorize.js'
import type { Probes } from './access/probes.js'
import { rolesFor } from './access/roles-allowed.js'
import { Authentication } from './authentication.js'
import { CsrfToken } from './csrf.js'
import { FormLogin } from './login/form-login.js'
import type { Identity, SignIn } from './login/sign-in.js'
import { STATELESS_ATTRIBUTE } from './login/stored-login.js'
import type { CsrfSettings } from './security-properties.js'
import { AMBIGUOUS_PATH, addressOf, type Transport } from './transport.js'

export const CSRF_ATTRIBUTE = '_csrf'
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS']

const STRANGER: Identity = { user: undefined, isForgeable: false }

export interface RouteDemands {
  /** Those of the rules that may decide, in their order. */
  readonly demands: readonly Demand[]
  readonly roles: readonly string[] | undefined
  readonly mayNeedCsrfToken: boolean
}

type Verdict = ReturnType<Guard>

interface Parts {
  readonly transport: Transport
  readonly probes: Probes
  readonly signIn: SignIn
  readonly rules: AccessRules
  readonly csrf: CsrfSettings
  /** Whether the application has a session store. */
  readonly hasSessions: boolean
  /** Whether sessions are passed over, and CSRF tokens with them. */
  readonly isStateless: boolean
  readonly logger: Logger
}

/** What is left to decide for the requests of one route. */
interface RouteChecks {
  readonly objectionTo: Objection
  /** Nothing, if no request of the route can be for signing in or out. */
  readonly form: FormLogin | undefined
  readonly ignoresCsrf: boolean | undefined
}

/**
 * Takes each request through the checks in turn, and waits only where one of them does. Filters do not see forwards or
 * handlers, so `beforeHandler` does the rest.
 */
export class SecurityFilter extends GuardFilter {
  readonly #parts: Parts
  readonly #withoutCsrf: PathMatcher
  readonly #anyRoute: RouteChecks

  constructor(parts: Parts) {
    super()
    this.#parts = parts
    this.#withoutCsrf = new PathMatcher(...parts.csrf.ignoredPaths)
    this.#anyRoute = { objectionTo: parts.rules.forRoute(undefined), form: parts.signIn.form, ignoresCsrf: undefined }
  }

  guardFor(pattern: string | undefined): Guard {
    const { transport, signIn, rules, hasSessions, isStateless } = this.#parts
    const checks: RouteChecks =
      pattern === undefined
        ? this.#anyRoute
        : {
            objectionTo: rules.forRoute(pattern),
            form: signIn.form?.mayConcern(pattern) ? signIn.form : undefined,
            ignoresCsrf: this.#withoutCsrf.settles(pattern),
          }
    return (context) => {
      if (!transport.admit(context)) return false
      // A filter before this one may have taken its user from a cookie, and such a request can be forged.
      if (isStateless && context.principal === undefined) return this.#identifyByToken(context, checks)
      // Without a cookie the session is empty, and is opened only if something is put into it.
      if (context.request.headers.cookie === undefined) return this.#identify(context, checks, undefined, hasSessions)
      const session = hasSessions ? sessionAtHand(context) : undefined
      if (session) return this.#identify(context, checks, session, true)
      // While the store is away, what anyone may read is still served. Asking for the session again gives its error.
      return context.getSession().then(
        (session) => this.#identify(context, checks, session, true),
        () => this.#identify(context, checks, undefined, false),
      )
    }
  }

  /** Whether the request may reach this handler. */
  async beforeHandler(context: RequestContext, handler: HandlerMethod): Promise<boolean> {
    const { objectionTo, form } = this.#anyRoute
    const roles = rolesFor(handler)
    // An error page may forward to a file, even for a stranger.
    const isForwarded = context.path !== context.originalPath && !context.failure
    let objection = isForwarded && !form?.owns(context) ? await objectionTo(context) : undefined
    if (roles && !Authentication.of(context)?.hasRole(...roles))
      objection ??= `@RolesAllowed on ${handler.description} asks for the role ${roles.join(' or ')}`
    if (objection) await this.#refuse(context, objection)
    return !objection
  }

  /** What a request for a route may be asked for, as far as that is known before it comes. */
  demandsOf(pattern: string, method: string, handler: HandlerMethod | undefined): RouteDemands {
    const { rules, csrf, isStateless } = this.#parts
    const isChecked = csrf.enabled && !isStateless && this.#withoutCsrf.settles(pattern) !== true
    return {
      demands: rules.demandsOn(pattern, method),
      roles: handler && rolesFor(handler),
      mayNeedCsrfToken: isChecked && !SAFE_METHODS.includes(method),
    }
  }

  /** The rules and annotations that guard a route. */
  guardsOf(pattern: string, method: string, handler: HandlerMethod, isHealthCheck: boolean): string[] {
    const { signIn, rules } = this.#parts
    const roles = rolesFor(handler)
    return [
      ...(signIn.form?.isOpen(pattern, method)
        ? ['Signing in and out is open to anyone']
        : rules.describe(pattern, method, isHealthCheck)),
      ...(roles ? [`@RolesAllowed asks for the role ${roles.join(' or ')}`] : []),
      ...(hasAccessCheck(handler) ? ['@PreAuthorize checks the user'] : []),
    ]
  }

  override explain(method: string, path: string, handler: HandlerMethod | undefined): string[] {
    const { signIn, rules } = this.#parts
    if (AMBIGUOUS_PATH.test(path))
      return ['It refuses the path with a 400, for an empty or dot segment, or a backslash.']
    if (signIn.form?.mayConcern(path))
      return ['It answers this path itself, for signing in or out with a form or at a provider.']
    const { roles, mayNeedCsrfToken } = this.demandsOf(path, method, handler)
    return [
      ...rules.explain(path, method),
      ...(roles ? [`@RolesAllowed asks for the role ${roles.join(' or ')} as well.`] : []),
      ...(handler && hasAccessCheck(handler) ? ['@PreAuthorize checks the user as well.'] : []),
      ...(mayNeedCsrfToken ? ['From a browser, or without credentials, it needs a CSRF token.'] : []),
    ]
  }

  #identifyByToken(context: RequestContext, checks: RouteChecks): Verdict {
    context.attributes.set(STATELESS_ATTRIBUTE, true)
    const identity = this.#parts.signIn.identify(context, undefined)
    return identity instanceof Promise
      ? identity.then((late) => this.#authorize(context, checks, late, false, undefined))
      : this.#authorize(context, checks, STRANGER, false, undefined)
  }

  #identify(
    context: RequestContext,
    checks: RouteChecks,
    session: HttpSession | undefined,
    hasSession: boolean,
  ): Verdict {
    const csrf = hasSession && this.#parts.csrf.enabled ? offer(new CsrfToken(context), context) : undefined
    const identity = this.#parts.signIn.identify(context, session)
    return identity instanceof Promise
      ? identity.then((late) => this.#authorize(context, checks, late, hasSession, csrf))
      : this.#authorize(context, checks, identity, hasSession, csrf)
  }

  #authorize(
    context: RequestContext,
    { objectionTo, form, ignoresCsrf }: RouteChecks,
    { user, isForgeable }: Identity,
    hasSession: boolean,
    csrf: CsrfToken | undefined,
  ): Verdict {
    // A filter that goes before this one may have found out in a way of its own.
    context.principal = user ?? context.principal
    context.attributes.set('authentication', Authentication.of(context))
    const isFormLogin = form?.owns(context)
    const objecting = isFormLogin ? undefined : objectionTo(context)
    const changes = isForgeable && !SAFE_METHODS.includes(context.request.method)
    const needsSession = !hasSession && (isFormLogin || changes)
    const token = changes && !(ignoresCsrf ?? this.#withoutCsrf.matches(context)) ? csrf : undefined
    if (objecting === undefined && !needsSession && !token && !form) return true

    return Promise.resolve(objecting).then(async (objection) => {
      if (needsSession) await context.getSession()
      if (objection) return this.#refuse(context, objection).then(() => false)
      if (!form?.isIdleLogout(context)) await token?.require(context)
      return !(await form?.answer(context))
    })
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
      ? { 'www-authenticate': `${this.#parts.signIn.bearer?.scheme ?? 'Bearer'} error="insufficient_scope"` }
      : {}
    if (user) throw new ResponseStatusException(403, 'You may not do this.', { headers })
    // Whoever has a session is no stranger just because its store is away.
    if (!this.#parts.isStateless) await context.getSession()
    // The management port does not serve the form.
    const address = this.#parts.probes.isOnManagementPort(context) ? undefined : addressOf(context)
    return this.#parts.signIn.challenge(context, address)
  }
}

/** A store in memory answers at once. */
function sessionAtHand(context: RequestContext): HttpSession | undefined {
  try {
    return context.getSessionNow()
  } catch {
    // Asking again gives the error as a rejection.
    return undefined
  }
}

function offer(csrf: CsrfToken, { attributes, formFields }: RequestContext): CsrfToken {
  attributes.set(CSRF_ATTRIBUTE, csrf)
  formFields.set(csrf.parameterName, () => csrf.token)
  return csrf
}
