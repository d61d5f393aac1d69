import { ExtensionPoint } from 'vernal'

/** Checks bearer tokens. Defining one switches them on, in place of the configured key. */
export abstract class JwtDecoder extends ExtensionPoint {
  /**
   * The claims of a valid token. Any rejection is a 401, except that a `ResponseStatusException` keeps its own status
   * and reason.
   */
  abstract decode(token: string): Promise<Readonly<Record<string, unknown>>>
}
