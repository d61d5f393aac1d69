import type { RequestContext } from '@vernal/starter-web'

/** What a provider has made of a login. One that has succeeded knows the page that it was begun for. */
export type OutsideOutcome = 'sent away' | 'refused' | { readonly returnTo: string | undefined }

/** Logins at other sites, as the login page needs to know them. There is such a bean only if some are configured. */
export abstract class OutsideLogins {
  /** For each, its name and the path that begins it. */
  abstract readonly buttons: readonly { readonly name: string; readonly path: string }[]
  /** All paths that `answer` takes. */
  abstract readonly paths: readonly string[]
  /** For a GET of one of them. It redirects only to the provider. */
  abstract answer(context: RequestContext, returnTo: string | undefined): Promise<OutsideOutcome>
  /** Where to send a user who is signing out, if their provider is to hear of it. The session is read before this waits. */
  abstract logoutUrl(context: RequestContext, returnTo: string): Promise<string | undefined>
}
