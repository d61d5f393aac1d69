import {
  AutoConfiguration,
  anyOf,
  Bean,
  Conditional,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Environment,
  LoggerFactory,
} from 'vernal'
import { JwtAutoConfiguration } from '../jwt/jwt-auto-configuration.js'
import { JwtDecoder } from '../jwt/jwt-decoder.js'
import { SecurityProperties } from '../security-properties.js'
import { AuthenticationManager } from './authentication-manager.js'
import { ConfiguredUser } from './configured-user.js'
import { DelegatingPasswordEncoder, PasswordEncoder } from './password-encoder.js'
import { UserDetailsService } from './user-details-service.js'

/** Sets up password hashing, and the user of `vernal.security.user`. An API that takes tokens gets no generated one. */
@AutoConfiguration({ after: [JwtAutoConfiguration] })
@EnableConfigurationProperties(SecurityProperties)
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
      ConditionalOnMissingBean(JwtDecoder),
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
    loggers: LoggerFactory,
  ): AuthenticationManager {
    return new AuthenticationManager(users, encoder, loggers.getLogger('vernal.security'))
  }
}
