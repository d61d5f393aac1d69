import {
  AutoConfiguration,
  allOf,
  anyOf,
  Bean,
  Conditional,
  ConditionalOnBean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  Configuration,
  EnableConfigurationProperties,
  Environment,
  Import,
  LoggerFactory,
  noneOf,
  Optional,
} from 'vernal'
import { AttemptLimiter } from '../attempts/attempt-limiter.js'
import { AttemptProperties } from '../attempts/attempt-properties.js'
import { SharedCounts } from '../attempts/failure-counts.js'
import { JwtAutoConfiguration } from '../jwt/jwt-auto-configuration.js'
import { JwtDecoder } from '../jwt/jwt-decoder.js'
import { SecurityProperties } from '../security-properties.js'
import { AuthenticationManager } from './authentication-manager.js'
import { ConfiguredUser } from './configured-user.js'
import { DelegatingPasswordEncoder, PasswordEncoder } from './password-encoder.js'
import { UserDetailsService } from './user-details-service.js'

@Configuration('vernal.security.redisSwitch')
@ConditionalOnClass('@vernal/starter-redis')
@ConditionalOnProperty('vernal.security.login-attempts.enabled')
@Import(async () => (await import('../attempts/redis-counts.js')).RedisCounts)
class RedisSwitch {}

/** Sets up password hashing, and the user of `vernal.security.user`. With tokens or a provider, none is generated. */
@AutoConfiguration({ after: [JwtAutoConfiguration, 'RedisAutoConfiguration'] })
@EnableConfigurationProperties(SecurityProperties, AttemptProperties)
@Import(RedisSwitch)
export class UserDetailsServiceAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  passwordEncoder(): PasswordEncoder {
    return new DelegatingPasswordEncoder()
  }

  @Bean()
  @ConditionalOnWebApplication()
  @ConditionalOnMissingBean()
  @Conditional(
    anyOf(
      allOf(
        ConditionalOnMissingBean(JwtDecoder),
        noneOf(ConditionalOnProperty('vernal.security.oauth2.client.registration')),
      ),
      ConditionalOnProperty('vernal.security.user.name'),
      ConditionalOnProperty('vernal.security.user.password'),
    ),
  )
  configuredUser({ user }: SecurityProperties, encoder: PasswordEncoder, environment: Environment): UserDetailsService {
    return new ConfiguredUser(user, encoder, environment)
  }

  @Bean()
  @ConditionalOnBean(UserDetailsService)
  authenticationManager(
    users: UserDetailsService,
    encoder: PasswordEncoder,
    limits: AttemptProperties,
    loggers: LoggerFactory,
    @Optional() shared?: SharedCounts,
  ): AuthenticationManager {
    const logger = loggers.getLogger('vernal.security')
    const limiter = limits.enabled ? new AttemptLimiter(limits, shared, logger) : undefined
    return new AuthenticationManager(users, encoder, logger, limiter)
  }
}
