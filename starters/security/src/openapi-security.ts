import { OpenApiSecurity, type OperationAccess, type SecuritySchemes } from '@vernal/starter-openapi'
import type { RouteDescription } from '@vernal/starter-web'
import { Component, ConditionalOnMissingBean, Environment } from 'vernal'
import { hasAccessCheck } from './access/pre-authorize.js'
import { SignIn } from './login/sign-in.js'
import { SecurityFilter } from './security-filter.js'

/** Tells the OpenAPI document what the real rules ask for. */
@Component('vernal.security.openApi')
@ConditionalOnMissingBean(OpenApiSecurity)
export class RuleBasedOpenApiSecurity extends OpenApiSecurity {
  constructor(
    private readonly filter: SecurityFilter,
    private readonly signIn: SignIn,
    private readonly environment: Environment,
  ) {
    super()
  }

  schemes(): SecuritySchemes {
    const { bearer, hasBasic, form } = this.signIn
    const cookie = this.environment.get('server.session.cookie.name') || 'SESSION'
    return {
      ...(bearer && { bearer: this.#tokenScheme(bearer) }),
      ...(hasBasic && { basic: { type: 'http', scheme: 'basic' } }),
      ...(form && { session: { type: 'apiKey', in: 'cookie', name: cookie, description: 'Set by the login form.' } }),
    }
  }

  accessTo({ pattern, handler }: RouteDescription, method: string): OperationAccess {
    const { demands, roles, mayNeedCsrfToken } = this.filter.demandsOf(pattern, method, handler)
    const admits = demands.map((demand) => demand.admits)
    const hasCheck = hasAccessCheck(handler)
    const isOpen = !roles && !hasCheck && admits.every((each) => each === 'anyone')
    const mayBeOpen = !roles && !hasCheck && admits.some((each) => each === 'anyone' || each === 'unknown')
    const refusals = [
      ...demands.flatMap(({ admits: whom, text }) =>
        whom === 'some users' ? `It needs ${text}.` : whom === 'unknown' ? 'A check of the user has failed.' : [],
      ),
      ...(roles ? [`It needs the role ${roles.join(' or ')}.`] : []),
      ...(hasCheck ? ['A check of the user has failed.'] : []),
      // A stranger's request needs one too.
      ...(mayNeedCsrfToken && (mayBeOpen || !this.signIn.hasOnlyTokens)
        ? ['A CSRF token is missing or not valid.']
        : []),
    ]
    return { login: isOpen ? 'none' : mayBeOpen ? 'optional' : 'required', refusals }
  }

  #tokenScheme({ resolver, scheme }: NonNullable<SignIn['bearer']>): SecuritySchemes[string] {
    if (resolver) return { type: 'apiKey', in: resolver.source.in, name: resolver.source.name }
    if (/^bearer$/i.test(scheme)) return { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' }
    // Clients and the docs page know no other scheme of HTTP.
    return {
      type: 'apiKey',
      in: 'header',
      name: 'Authorization',
      description: `The word ${scheme}, a space, and a JWT.`,
    }
  }
}
