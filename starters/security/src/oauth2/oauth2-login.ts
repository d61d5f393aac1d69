/** How the user came through a provider. A handler may declare it as a parameter, which is `undefined` for other logins. */
export abstract class OAuth2Login {
  /** The name of the registration, such as `google`. */
  abstract readonly registrationId: string
  /** What the provider said of the user at the login, such as `email`. */
  abstract readonly attributes: Readonly<Record<string, unknown>>
  /**
   * A token for the provider's APIs, which is renewed if it is about to end. If the provider will give no more, the
   * user is signed out and the request gets a 401. If it is away, that is a 503.
   */
  abstract accessToken(): Promise<string>
}
