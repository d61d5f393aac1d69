import {
  type FastifyReply,
  type FastifyRequest,
  HandlerMethodArgumentResolver,
  type HttpSession,
  type MethodParameter,
  RequestContext,
  ResponseStatusException,
} from '@vernal/starter-web'
import type { Logger } from 'vernal'
import { storedLoginOf } from '../login/stored-login.js'
import { OAuth2Login } from './oauth2-login.js'
import { type ProviderClient, reasonOf, type Tokens } from './provider-client.js'
import { type Grant, grantIn, keepGrant } from './stored-grants.js'

/** Requests that loaded the session before a renewal was stored still have the old refresh token. */
const REMEMBERED_MILLIS = 60_000

/** Supplies `OAuth2Login` parameters, and renews their tokens. */
export class AccessTokens extends HandlerMethodArgumentResolver {
  readonly #clients: readonly ProviderClient[]
  readonly #logger: Logger
  /** By refresh token. A provider that gives a new one each time may take a second use of the old for a theft. */
  readonly #renewals = new Map<string, Promise<Tokens>>()

  constructor(clients: readonly ProviderClient[], logger: Logger) {
    super()
    this.#clients = clients
    this.#logger = logger
  }

  supportsParameter({ type }: MethodParameter): boolean {
    return type === OAuth2Login
  }

  async resolveArgument(
    _parameter: MethodParameter,
    request: FastifyRequest,
    reply: FastifyReply,
  ): Promise<OAuth2Login | undefined> {
    const context = RequestContext.of(request, reply)
    if (!context.principal || request.headers.cookie === undefined) return undefined
    const session = await context.getSession()
    const grant = grantIn(session)
    // The request may have been made with a token or a password of someone else's.
    if (!grant || storedLoginOf(session)?.name !== context.principal.name) return undefined
    const { registrationId, attributes } = grant
    return { registrationId, attributes, accessToken: () => this.#accessToken(session) }
  }

  async #accessToken(session: HttpSession): Promise<string> {
    const grant = grantIn(session) ?? ended(session)
    const { refreshToken, renewAt = Number.POSITIVE_INFINITY } = grant
    if (Date.now() < renewAt) return grant.accessToken
    const client = this.#clients.find(({ registration }) => registration.id === grant.registrationId)
    if (!client || !refreshToken) return ended(session)
    try {
      const tokens = await this.#renew(client, { ...grant, refreshToken })
      keepGrant(session, { ...grant, ...tokens })
      return tokens.accessToken
    } catch (error) {
      if (Object(error).error === 'invalid_grant') return ended(session)
      this.#logger.warn('A token of %s could not be renewed: %j', grant.registrationId, reasonOf(error))
      throw new ResponseStatusException(503, `${client.registration.name} cannot be reached. Try again later.`)
    }
  }

  #renew(client: ProviderClient, grant: Grant & { readonly refreshToken: string }): Promise<Tokens> {
    // With the access token, since a provider may keep one refresh token for good.
    const key = `${grant.refreshToken} ${grant.accessToken}`
    const known = this.#renewals.get(key)
    if (known) return known
    const renewal = client.refresh(grant)
    const forget = (): boolean => this.#renewals.delete(key)
    renewal.then(() => setTimeout(forget, REMEMBERED_MILLIS).unref(), forget)
    this.#renewals.set(key, renewal)
    return renewal
  }
}

function ended(session: HttpSession): never {
  session.invalidate()
  throw new ResponseStatusException(401, 'The login at the provider has ended. Sign in again.')
}
