import { ConfigurationProperties, Duration, Property } from 'vernal'

export const JWT = 'vernal.security.oauth2.resourceserver.jwt'

const ALGORITHMS = [
  ...['RS', 'PS', 'ES', 'HS'].flatMap((family) => [256, 384, 512].map((bits) => family + bits)),
  'EdDSA',
]

@ConfigurationProperties(JWT)
export class JwtProperties {
  @Property({ doc: 'What `iss` must be. Without a key or key set, its OpenID or OAuth metadata is asked for one.' })
  issuerUri?: string

  @Property({ pattern: /^https?:\/\/\S+$/, doc: 'The URL of the key set that tokens are signed with.' })
  jwkSetUri?: string

  @Property({ doc: 'The location of a public key or certificate in PEM form, or of a key or key set in JSON.' })
  publicKeyLocation?: string

  @Property({ secret: true, minLength: 32, doc: 'A shared secret, for tokens that are signed with HMAC.' })
  secretKey?: string

  @Property({ doc: 'The location of the private key that the `JwtEncoder` signs with, in PEM form or as a JWK.' })
  privateKeyLocation?: string

  @Property({ unit: 's', min: Duration.ofSeconds(1), doc: "How long the `JwtEncoder`'s tokens are valid." })
  lifetime: Duration = Duration.ofHours(1)

  @Property({
    validate: (scheme: string) =>
      /^(?!basic$)\w[\w-]*$/i.test(scheme) ? undefined : 'expected one word other than Basic, such as Token',
    doc: 'The word before a token in the Authorization header.',
  })
  scheme: string = 'Bearer'

  @Property({ type: [String], doc: 'The audiences, of which `aud` must have one. By default it is not checked.' })
  audiences: string[] = []

  @Property({ type: [String], enum: ALGORITHMS, doc: 'The algorithms to accept. By default all that fit the key.' })
  jwsAlgorithms: string[] = []

  @Property({ doc: 'Whether a token without `exp` is refused. `true` in edition 2.' })
  requireExpiry: boolean = false

  @Property({ doc: "The claim that holds the user's name." })
  principalClaimName: string = 'sub'

  @Property({ doc: 'The claim that holds the authorities; dots lead into objects. By default `scope` or `scp`.' })
  authoritiesClaimName?: string

  @Property({ doc: 'What goes before each of them. `ROLE_` makes them roles.' })
  authorityPrefix: string = 'SCOPE_'
}
