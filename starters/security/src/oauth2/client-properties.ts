import { ConfigurationProperties, Property } from 'vernal'

export const CLIENT = 'vernal.security.oauth2.client'
const URL_TEXT = {
  type: String,
  validate: (url: string): string | undefined =>
    /^https?:\/\//.test(url) && URL.canParse(url) ? undefined : 'expected a URL that starts with https://',
}

export type ClientAuthentication = 'client_secret_basic' | 'client_secret_post' | 'none'

export class RegistrationSettings {
  @Property({ doc: "The name of its provider's settings, or of a preset. By default its own name." })
  provider?: string

  @Property({ required: true, doc: 'What the provider calls the application.' })
  clientId!: string

  @Property({ secret: true, doc: "The application's secret at the provider." })
  clientSecret?: string

  @Property({ doc: 'The text of its button on the login page.' })
  clientName?: string

  @Property({
    type: String,
    enum: ['client_secret_basic', 'client_secret_post', 'none'],
    doc: 'How the secret is sent. By default as HTTP Basic, and without a secret `none`.',
  })
  clientAuthenticationMethod?: ClientAuthentication

  @Property({ enum: ['authorization_code'], doc: 'The only flow there is.' })
  authorizationGrantType: 'authorization_code' = 'authorization_code'

  @Property({ doc: 'Where the provider sends the browser back to. It may have `{baseUrl}` and `{registrationId}`.' })
  redirectUri: string = '{baseUrl}/login/oauth2/code/{registrationId}'

  @Property({
    type: [String],
    doc: "What to ask for. By default the preset's, or with an issuer `openid`, `profile` and `email`.",
  })
  scope: string[] = []

  @Property({ type: { map: String }, doc: 'Further parameters for the provider, such as `prompt`.' })
  parameters: Record<string, string> = {}

  @Property({ doc: 'Whether signing out also ends the session at the provider.' })
  providerLogout: boolean = false
}

export class ProviderSettings {
  @Property({ ...URL_TEXT, doc: "An OpenID provider's issuer. Its metadata gives the endpoints that are not set." })
  issuerUri?: string

  @Property({ ...URL_TEXT, doc: 'Where the browser is sent to sign in.' })
  authorizationUri?: string

  @Property({ ...URL_TEXT, doc: 'Where a code is exchanged for tokens.' })
  tokenUri?: string

  @Property({ ...URL_TEXT, doc: "Where the user's attributes are read." })
  userInfoUri?: string

  @Property({ ...URL_TEXT, doc: 'The key set that ID tokens are signed with.' })
  jwkSetUri?: string

  @Property({ ...URL_TEXT, doc: 'Where the browser is sent to sign out.' })
  endSessionUri?: string

  @Property({ doc: "The attribute that is the user's name. By default `sub`." })
  userNameAttribute?: string
}

@ConfigurationProperties(CLIENT)
export class ClientProperties {
  @Property({ type: { map: RegistrationSettings }, doc: 'The outside logins, by name.' })
  registration: Record<string, RegistrationSettings> = {}

  @Property({ type: { map: ProviderSettings }, doc: 'Their providers, by name.' })
  provider: Record<string, ProviderSettings> = {}
}
