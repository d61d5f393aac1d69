import type * as OpenId from 'openid-client'
import { plainUrlsOf, type Registration, usesDiscovery } from './registration.js'

const TIMEOUT_SECONDS = 10
/** A token is renewed this long before its end, so that it lasts for the call that it is wanted for. */
const MARGIN_SECONDS = 30

/** What the callback of one login must be checked against. */
export interface Challenge {
  readonly state: string
  readonly verifier?: string | undefined
  readonly nonce?: string | undefined
  readonly redirectUri: string
}

export interface Tokens {
  readonly accessToken: string
  /** In milliseconds since 1970. */
  readonly renewAt?: number | undefined
  readonly refreshToken?: string | undefined
  readonly idToken?: string | undefined
}

interface Connection {
  readonly library: typeof OpenId
  readonly config: OpenId.Configuration
}

/** Speaks to one provider through openid-client. It is first asked for a login, so it need not be up at start-up. */
export class ProviderClient {
  readonly registration: Registration
  #connecting: Promise<Connection> | undefined

  constructor(registration: Registration) {
    this.registration = registration
  }

  async begin(redirectUri: string): Promise<{ url: string; challenge: Challenge }> {
    const { library, config } = await this.#connect()
    const { scope, isOpenId, checksOnlyState, parameters } = this.registration
    const state = library.randomState()
    const verifier = checksOnlyState ? undefined : library.randomPKCECodeVerifier()
    const nonce = checksOnlyState || !isOpenId ? undefined : library.randomNonce()
    const url = library.buildAuthorizationUrl(config, {
      ...parameters,
      redirect_uri: redirectUri,
      state,
      ...(scope.length > 0 && { scope: scope.join(' ') }),
      ...(nonce && { nonce }),
      ...(verifier && {
        code_challenge: await library.calculatePKCECodeChallenge(verifier),
        code_challenge_method: 'S256',
      }),
    })
    return { url: url.href, challenge: { state, verifier, nonce, redirectUri } }
  }

  async finish(
    query: URLSearchParams,
    { state, verifier, nonce, redirectUri }: Challenge,
  ): Promise<{ tokens: Tokens; attributes: Record<string, unknown>; scopes: readonly string[] }> {
    const { library, config } = await this.#connect()
    const { isOpenId, provider, scope } = this.registration
    // Without an issuer there is nothing to compare it with. Each provider has a path of its own to come back to.
    if (!provider.issuerUri) query.delete('iss')
    const checks = { expectedState: state, pkceCodeVerifier: verifier, expectedNonce: nonce, idTokenExpected: isOpenId }
    const answer = await library.authorizationCodeGrant(config, new URL(`${redirectUri}?${query}`), checks)
    const claims = answer.claims()
    const infoUrl = config.serverMetadata().userinfo_endpoint
    let info: unknown
    if (infoUrl && claims) info = await library.fetchUserInfo(config, answer.access_token, claims.sub)
    else if (infoUrl) {
      const accept = new Headers({ accept: 'application/json' })
      const response = await library.fetchProtectedResource(
        config,
        answer.access_token,
        new URL(infoUrl),
        'GET',
        null,
        accept,
      )
      if (!response.ok) throw new Error(`its user-info-uri answered ${response.status}`)
      // A parser's message would quote the answer.
      info = await response.json().catch(() => Promise.reject(new Error('its user-info-uri gave no JSON')))
    }
    const { nonce: _nonce, at_hash: _hash, ...attributes } = { ...claims, ...Object(info) }
    return { tokens: tokensOf(answer), attributes, scopes: answer.scope?.split(/[ ,]+/).filter(Boolean) ?? scope }
  }

  async refresh(old: Tokens & { readonly refreshToken: string }): Promise<Tokens> {
    const { library, config } = await this.#connect()
    const renewed = tokensOf(await library.refreshTokenGrant(config, old.refreshToken))
    return {
      ...renewed,
      refreshToken: renewed.refreshToken ?? old.refreshToken,
      idToken: renewed.idToken ?? old.idToken,
    }
  }

  async logoutUrl({ idToken }: Tokens, returnTo: string): Promise<string> {
    const { library, config } = await this.#connect()
    const parameters = { post_logout_redirect_uri: returnTo, ...(idToken && { id_token_hint: idToken }) }
    return library.buildEndSessionUrl(config, parameters).href
  }

  #connect(): Promise<Connection> {
    this.#connecting ??= connect(this.registration).catch((error) => {
      this.#connecting = undefined
      throw error
    })
    return this.#connecting
  }
}

async function connect(registration: Registration): Promise<Connection> {
  const library = await import('openid-client')
  const { clientId, clientSecret, authentication, provider, isOpenId } = registration
  const execute = plainUrlsOf(registration).length > 0 ? [library.allowInsecureRequests] : []
  const issuer = provider.issuerUri ?? (provider.authorizationUri as string)
  const options = { execute, timeout: TIMEOUT_SECONDS }
  const found = usesDiscovery(registration)
    ? (await library.discovery(new URL(issuer), clientId, undefined, undefined, options)).serverMetadata()
    : { issuer }
  const given = {
    authorization_endpoint: provider.authorizationUri,
    token_endpoint: provider.tokenUri,
    userinfo_endpoint: provider.userInfoUri,
    jwks_uri: provider.jwkSetUri,
    end_session_endpoint: provider.endSessionUri,
  }
  const metadata = {
    ...found,
    ...Object.fromEntries(Object.entries(given).filter(([, url]) => url)),
  } as OpenId.ServerMetadata
  const secret = { client_secret_basic: library.ClientSecretBasic, client_secret_post: library.ClientSecretPost }
  const login = authentication === 'none' ? library.None() : secret[authentication](clientSecret)
  const config = new library.Configuration(metadata, clientId, undefined, login)
  config.timeout = TIMEOUT_SECONDS
  for (const apply of execute) apply(config)
  // By itself the library trusts an ID token for having come straight from the provider.
  if (isOpenId && metadata.jwks_uri) library.enableNonRepudiationChecks(config)
  return { library, config }
}

function tokensOf(answer: OpenId.TokenEndpointResponse): Tokens {
  const { access_token: accessToken, refresh_token: refreshToken, id_token: idToken, expires_in: seconds } = answer
  const margin = refreshToken && seconds ? Math.min(MARGIN_SECONDS, seconds / 2) : 0
  return { accessToken, refreshToken, idToken, renewAt: seconds ? Date.now() + (seconds - margin) * 1000 : undefined }
}

/** Why a provider has refused or failed. The error itself must not be logged, since it holds the tokens. */
export function reasonOf(thrown: unknown): string {
  const { message, error, cause } = Object(thrown)
  // A refused secret comes as a challenge in a header.
  const code: unknown = error ?? cause?.[0]?.parameters?.error
  const details = [
    code,
    cause instanceof Error && cause.message,
    cause instanceof Response && `${cause.status} from ${cause.url.split('?')[0]}`,
  ].filter((each) => typeof each === 'string')
  return [message, ...details].join(': ').slice(0, 300)
}
