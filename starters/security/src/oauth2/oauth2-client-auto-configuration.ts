import { SessionStore } from '@vernal/starter-web'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Environment,
  InjectAll,
  LoggerFactory,
  Optional,
  StartupError,
} from 'vernal'
import { UserDetailsService } from '../users/user-details-service.js'
import { AccessTokens } from './access-tokens.js'
import { CLIENT, ClientProperties } from './client-properties.js'
import { DefaultUserMapper, OAuth2UserMapper } from './oauth2-user-mapper.js'
import { ProviderClient } from './provider-client.js'
import { ProviderLogins } from './provider-logins.js'
import { plainUrlsOf, type Registration, registrationsOf } from './registration.js'

const LOOPBACK = /^(localhost|.*\.localhost|127\.[\d.]+|\[::1\])$/

/** Lets users sign in at OAuth 2 and OpenID providers, once one is registered. */
@AutoConfiguration()
@ConditionalOnWebApplication()
@EnableConfigurationProperties(ClientProperties)
export class OAuth2ClientAutoConfiguration {
  @Bean('vernal.security.providerLogins')
  @ConditionalOnProperty(`${CLIENT}.registration`)
  providerLogins(
    properties: ClientProperties,
    environment: Environment,
    loggers: LoggerFactory,
    @InjectAll(SessionStore) stores: SessionStore[],
    @InjectAll(UserDetailsService) ownUsers: UserDetailsService[],
    @Optional() mapper?: OAuth2UserMapper,
  ): ProviderLogins {
    const logger = loggers.getLogger('vernal.security')
    const registrations = registrationsOf(properties, environment)
    const paths = registrations.map(({ callbackPath }) => callbackPath)
    if (new Set(paths).size < paths.length)
      throw refuse('Two registrations have the same redirect-uri.', 'Put {registrationId} into it.')
    if (stores.length === 0 || /^strict$/i.test(environment.get('server.session.cookie.same-site') ?? ''))
      throw refuse(
        'A login at a provider needs a session whose cookie is sent when the browser comes back.',
        'Keep sessions on, with server.session.cookie.same-site at lax.',
      )
    for (const each of registrations.filter((one) => plainUrlsOf(one).some(({ hostname }) => !LOOPBACK.test(hostname))))
      logger.warn(
        `The provider of ${each.id} is reached by plain HTTP, so its secret and tokens can be read on the way.`,
      )
    if (!mapper && registrations.length + ownUsers.length > 1)
      logger.warn(
        "Users come from several places, and one's name may be another's elsewhere. Define an OAuth2UserMapper.",
      )
    const policy = environment.get('vernal.security.headers.content-security-policy') ?? ''
    for (const { id } of registrations.filter((each) => each.providerLogout && blocksForms(policy, each)))
      logger.warn(
        `Add the origin of ${id} to form-action in the content-security-policy, or browsers will not follow a logout there.`,
      )
    const clients = registrations.map((registration) => new ProviderClient(registration))
    return new ProviderLogins(clients, mapper ?? new DefaultUserMapper(), logger)
  }

  /** Also without a registration, as under a profile that has none, so that handlers can still declare the parameter. */
  @Bean('vernal.security.accessTokens')
  accessTokens(loggers: LoggerFactory, @Optional() logins?: ProviderLogins): AccessTokens {
    return new AccessTokens(logins?.clients ?? [], loggers.getLogger('vernal.security'))
  }
}

/** Browsers hold the redirect that answers a form to this too. */
function blocksForms(policy: string, { provider }: Registration): boolean {
  const sources = /(?:^|;)\s*form-action\b([^;]*)/i.exec(policy)?.[1]
  const { host } = new URL(provider.endSessionUri ?? provider.issuerUri ?? (provider.authorizationUri as string))
  return sources !== undefined && !sources.includes(host) && !/\*|https:(\s|$)/.test(sources)
}

function refuse(problem: string, fix: string): StartupError {
  return new StartupError({ code: 'INVALID_SECURITY', problem, fix })
}
