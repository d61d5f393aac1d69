import { ExtensionPoint } from 'vernal'
import { Authentication } from '../authentication.js'

/** Who a provider says has signed in. */
export interface OAuth2Identity {
  /** The name of the registration, such as `google`. */
  readonly registrationId: string
  /** The provider's `user-name-attribute`. It is unique only among that provider's users. */
  readonly name: string
  /** The claims of the ID token, and what the provider's user info adds. */
  readonly attributes: Readonly<Record<string, unknown>>
  /** Those that the provider has granted. */
  readonly scopes: readonly string[]
}

/** Decides which of the application's users an outside identity is. It may create one. */
export abstract class OAuth2UserMapper extends ExtensionPoint {
  /** The user, or nothing to refuse the login. */
  abstract mapUser(identity: OAuth2Identity): Authentication | undefined | Promise<Authentication | undefined>
}

/** Admits everyone, under the provider's name for them. */
export class DefaultUserMapper extends OAuth2UserMapper {
  mapUser({ name, scopes }: OAuth2Identity): Authentication {
    const kind = scopes.includes('openid') ? 'OIDC_USER' : 'OAUTH2_USER'
    return new Authentication(name, [kind, ...scopes.map((scope) => `SCOPE_${scope}`)])
  }
}
