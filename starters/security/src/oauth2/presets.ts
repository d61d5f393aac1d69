import type { ClientAuthentication, ProviderSettings } from './client-properties.js'

export interface Preset extends Partial<ProviderSettings> {
  readonly name: string
  readonly scope: readonly string[]
  readonly authentication?: ClientAuthentication
  /** LinkedIn refuses a web application's PKCE verifier, and leaves the nonce out of its ID tokens. */
  readonly checksOnlyState?: boolean
}

export const OPENID_SCOPE: readonly string[] = ['openid', 'profile', 'email']

export const PRESETS: ReadonlyMap<string, Preset> = new Map<string, Preset>([
  [
    'google',
    {
      name: 'Google',
      scope: OPENID_SCOPE,
      issuerUri: 'https://accounts.google.com',
      authentication: 'client_secret_post',
    },
  ],
  [
    'github',
    {
      name: 'GitHub',
      scope: ['read:user'],
      authorizationUri: 'https://github.com/login/oauth/authorize',
      tokenUri: 'https://github.com/login/oauth/access_token',
      userInfoUri: 'https://api.github.com/user',
      userNameAttribute: 'id',
      authentication: 'client_secret_post',
    },
  ],
  [
    'facebook',
    {
      name: 'Facebook',
      scope: ['public_profile', 'email'],
      authorizationUri: 'https://www.facebook.com/dialog/oauth',
      tokenUri: 'https://graph.facebook.com/oauth/access_token',
      userInfoUri: 'https://graph.facebook.com/me?fields=id,name,email',
      userNameAttribute: 'id',
      authentication: 'client_secret_post',
    },
  ],
  [
    'linkedin',
    {
      name: 'LinkedIn',
      scope: OPENID_SCOPE,
      issuerUri: 'https://www.linkedin.com/oauth',
      authentication: 'client_secret_post',
      checksOnlyState: true,
    },
  ],
])
