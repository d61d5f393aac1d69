import { RouteCatalog, SessionStore } from '@vernal/starter-web'
import {
  Application,
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnWebApplication,
  Configuration,
  EnableConfigurationProperties,
  Import,
  InjectAll,
  LoggerFactory,
  Optional,
  Order,
} from 'vernal'
import { AccessRules } from './access/access-rules.js'
import { Probes } from './access/probes.js'
import { RolesAllowedCheck } from './access/roles-allowed.js'
import { checkConfiguredRules } from './access/rule-checks.js'
import { SecurityConfigurer } from './access/security-configurer.js'
import { BearerTokens } from './jwt/bearer-tokens.js'
import { FormLogin } from './login/form-login.js'
import { OutsideLogins } from './login/outside-logins.js'
import { SignIn } from './login/sign-in.js'
import { TestUsers } from './login/test-users.js'
import { SecurityFilter } from './security-filter.js'
import { SecurityMvcConfigurer } from './security-mvc-configurer.js'
import { SecurityProperties } from './security-properties.js'
import { Transport } from './transport.js'
import { AuthenticationManager } from './users/authentication-manager.js'

/** As in Spring Boot, so that a filter with a lower order goes first. */
const FILTER_ORDER = -100

@Configuration()
@ConditionalOnClass('@vernal/starter-actuator')
@Import(
  async () => (await import('./access/actuator-probes.js')).ActuatorProbes,
  async () => (await import('./actuator-guards.js')).ActuatorGuards,
)
class ActuatorSecurityConfiguration {}

@Configuration('vernal.security.openApiSwitch')
@ConditionalOnClass('@vernal/starter-openapi#OpenApiSecurity')
@Import(async () => (await import('./openapi-security.js')).RuleBasedOpenApiSecurity)
class OpenApiSwitch {}

/** Guards every request. Excluding it switches all of that off. */
@AutoConfiguration({ after: ['WebMvcAutoConfiguration', 'EndpointAutoConfiguration'] })
@ConditionalOnWebApplication()
@EnableConfigurationProperties(SecurityProperties)
@Import(ActuatorSecurityConfiguration, OpenApiSwitch)
export class SecurityAutoConfiguration {
  @Bean('vernal.security.testUsers')
  testUsers(@Optional() bearer?: BearerTokens): TestUsers {
    return new TestUsers(bearer)
  }

  @Bean()
  securitySignIn(
    properties: SecurityProperties,
    catalog: RouteCatalog,
    tests: TestUsers,
    @Optional() passwords?: AuthenticationManager,
    @Optional() bearer?: BearerTokens,
    @Optional() outside?: OutsideLogins,
  ): SignIn {
    const inForm = properties.formLogin.enabled ? passwords : undefined
    const form = inForm || outside ? new FormLogin(properties, inForm, outside, catalog, bearer?.cookieName) : undefined
    return new SignIn({ form, basic: properties.httpBasic.enabled ? passwords : undefined, bearer, tests })
  }

  @Bean(SecurityFilter)
  @Order(FILTER_ORDER)
  async securityFilter(
    properties: SecurityProperties,
    signIn: SignIn,
    application: Application,
    loggers: LoggerFactory,
    @InjectAll(SecurityConfigurer) configurers: SecurityConfigurer[],
    @InjectAll(SessionStore) stores: SessionStore[],
    @Optional() probes: Probes = new Probes(),
  ): Promise<SecurityFilter> {
    const logger = loggers.getLogger('vernal.security')
    checkConfiguredRules(properties.rules, application, logger)
    const rules = new AccessRules()
    for (const rule of properties.rules) rules.addConfigured(rule)
    for (const configurer of configurers) await configurer.authorizeHttpRequests(rules)
    rules.complete(probes)
    return new SecurityFilter({
      transport: new Transport(properties, probes),
      probes,
      signIn,
      rules,
      csrf: properties.csrf,
      hasSessions: stores.length > 0,
      isStateless: properties.preferStateless && signIn.hasOnlyTokens,
      logger,
    })
  }

  @Bean()
  securityMvcConfigurer(filter: SecurityFilter): SecurityMvcConfigurer {
    return new SecurityMvcConfigurer(filter)
  }

  @Bean()
  rolesAllowedCheck(application: Application, catalog: RouteCatalog): RolesAllowedCheck {
    return new RolesAllowedCheck(application, catalog)
  }
}
