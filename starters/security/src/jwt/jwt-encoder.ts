import { type Duration, ExtensionPoint } from 'vernal'

/** Issues bearer tokens. There is such a bean if `secret-key` or `private-key-location` is set. */
export abstract class JwtEncoder extends ExtensionPoint {
  /**
   * The text of a signed token. It has `iat`, `exp`, and the issuer and audiences that are configured, unless the claims
   * have their own. `exp`, `nbf` and `iat` are a `Date`, or seconds since 1970.
   */
  abstract encode(
    claims: Readonly<Record<string, unknown>>,
    options?: { readonly expiresIn?: Duration | string },
  ): Promise<string>
}
