import { didYouMean, type Environment, StartupError } from 'vernal'
import {
  CLIENT,
  type ClientAuthentication,
  type ClientProperties,
  type ProviderSettings,
  type RegistrationSettings,
} from './client-properties.js'
import { OPENID_SCOPE, PRESETS } from './presets.js'

const BASE = '{baseUrl}'
const OUR_PARAMETERS = /^(client_id|redirect_uri|response_type|response_mode|scope|state|nonce|code_challenge\w*)$/

/** One outside login, with its preset and its provider filled in. */
export interface Registration
  extends Pick<RegistrationSettings, 'clientId' | 'clientSecret' | 'parameters' | 'providerLogout'> {
  readonly id: string
  readonly name: string
  readonly provider: Partial<ProviderSettings>
  readonly authentication: ClientAuthentication
  readonly scope: readonly string[]
  readonly isOpenId: boolean
  readonly checksOnlyState: boolean
  /** Below the context path. */
  readonly callbackPath: string
  redirectUri(baseUrl: string): string
}

export function registrationsOf(properties: ClientProperties, environment: Environment): Registration[] {
  return Object.entries(properties.registration).map(([id, settings]) => {
    const refuse = (reason: string, fix: string): never => {
      const place = environment.origins(`${CLIENT}.registration.${id}.client-id`)[0]?.origin
      throw new StartupError({
        code: 'INVALID_SECURITY',
        problem: `${CLIENT}.registration.${id} ${reason}.`,
        place,
        fix,
      })
    }
    const registration = complete(id, settings, properties.provider, environment, refuse)
    check(registration, refuse)
    return registration
  })
}

type Refuse = (reason: string, fix: string) => never

function complete(
  id: string,
  settings: RegistrationSettings,
  providers: ClientProperties['provider'],
  environment: Environment,
  refuse: Refuse,
): Registration {
  const providerName = settings.provider || id
  const preset = PRESETS.get(providerName.toLowerCase())
  const own = Object.entries(providers).find(([name]) => name.toLowerCase() === providerName.toLowerCase())?.[1]
  if (!preset && !own) {
    const known = [...PRESETS.keys(), ...Object.keys(providers)]
    refuse(
      `has no provider "${providerName}"`,
      `Set ${CLIENT}.provider.${providerName}.issuer-uri.${didYouMean(providerName, known)}`,
    )
  }
  const provider = { ...preset, ...Object.fromEntries(Object.entries(own ?? {}).filter(([, value]) => value)) }
  const given = settings.scope.flatMap((each) => each.split(' ')).filter(Boolean)
  const scope = given.length > 0 ? given : (preset?.scope ?? (provider.issuerUri ? OPENID_SCOPE : []))
  const template = settings.redirectUri.replaceAll('{registrationId}', id).replaceAll('{action}', 'login')
  const contextPath = (environment.get('server.context-path') ?? '').replace(/\/$/, '')
  const [, origin, path] = /^(\{baseUrl\}|https?:\/\/[^/?#{}]+)((?:\/[\w~-][\w.~-]*)+)$/.exec(template) ?? []
  if (path === undefined)
    refuse('has a redirect-uri that is no plain URL', `Write it as ${BASE}/login/oauth2/code/${id}.`)
  const { clientId, clientSecret, clientName, parameters, providerLogout } = settings
  return {
    id,
    name: clientName || preset?.name || id,
    clientId,
    clientSecret,
    parameters,
    providerLogout,
    provider,
    authentication:
      settings.clientAuthenticationMethod ??
      (clientSecret || preset ? (preset?.authentication ?? 'client_secret_basic') : 'none'),
    scope,
    isOpenId: scope.includes('openid'),
    checksOnlyState: preset?.checksOnlyState ?? false,
    callbackPath: origin !== BASE && path.startsWith(`${contextPath}/`) ? path.slice(contextPath.length) : path,
    redirectUri: (baseUrl) => (origin === BASE ? baseUrl + path : template),
  }
}

function check(registration: Registration, refuse: Refuse): void {
  const { id, provider, isOpenId, authentication, clientSecret, parameters, providerLogout } = registration
  if (!/^[\w-]+$/.test(id)) refuse('has a name that cannot be a part of a path', 'Use letters, digits and dashes.')
  if (authentication !== 'none' && !clientSecret)
    refuse('has no client-secret', 'Set it, or set client-authentication-method to none for a public client.')
  if (isOpenId && !provider.issuerUri)
    refuse(
      'asks for the scope openid, and its provider has no issuer-uri',
      'Set that, so that ID tokens can be checked.',
    )
  if (usesDiscovery(registration)) {
    if (!provider.issuerUri)
      refuse('has a provider without endpoints', 'Set its issuer-uri, or its authorization-uri and token-uri.')
  } else if (!isOpenId && !provider.userInfoUri)
    refuse('has no way to learn who has signed in', "Set its provider's user-info-uri, or ask for the scope openid.")
  else if (providerLogout && !provider.endSessionUri)
    refuse('has provider-logout, and its provider has no end-session-uri', 'Set that, or take provider-logout out.')
  const taken = Object.keys(parameters).find((name) => OUR_PARAMETERS.test(name))
  if (taken) refuse(`has the parameter ${taken}, which the login sets itself`, 'Take it out.')
}

export function usesDiscovery({ provider }: Registration): boolean {
  return !provider.authorizationUri || !provider.tokenUri
}

/** The provider's URLs that are not HTTPS. */
export function plainUrlsOf({ provider }: Registration): URL[] {
  return Object.values(provider).flatMap((value) =>
    String(value).startsWith('http://') ? [new URL(String(value))] : [],
  )
}
