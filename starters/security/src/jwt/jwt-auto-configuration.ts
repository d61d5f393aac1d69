import {
  AutoConfiguration,
  anyOf,
  Bean,
  Conditional,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  EnableConfigurationProperties,
  Environment,
  Optional,
  ResourceLoader,
} from 'vernal'
import { BearerTokenResolver } from './bearer-token-resolver.js'
import { BearerTokens } from './bearer-tokens.js'
import { JoseEncoder } from './jose-encoder.js'
import { JwtDecoder } from './jwt-decoder.js'
import { JwtEncoder } from './jwt-encoder.js'
import { JWT, JwtProperties } from './jwt-properties.js'
import { signingKeyOf, unusableKey } from './signing-key.js'

const KEY_SOURCES = ['jwk-set-uri', 'issuer-uri', 'public-key-location', 'secret-key', 'private-key-location']

/** Accepts JWT bearer tokens, once a key or key set is configured, and issues them if that key can sign. */
@AutoConfiguration()
@EnableConfigurationProperties(JwtProperties)
export class JwtAutoConfiguration {
  @Bean(JwtDecoder)
  @Conditional(anyOf(...KEY_SOURCES.map((name) => ConditionalOnProperty(`${JWT}.${name}`))))
  @ConditionalOnMissingBean()
  async jwtDecoder(jwt: JwtProperties, resources: ResourceLoader, environment: Environment): Promise<JwtDecoder> {
    const [{ JoseDecoder }, { keysFor }] = await Promise.all([import('./jose-decoder.js'), import('./keys.js')])
    return new JoseDecoder(jwt, keysFor(jwt, resources, environment))
  }

  @Bean()
  @ConditionalOnBean(JwtDecoder)
  bearerTokens(decoder: JwtDecoder, jwt: JwtProperties, @Optional() resolver?: BearerTokenResolver): BearerTokens {
    return new BearerTokens(decoder, jwt, resolver)
  }

  @Bean(JwtEncoder, 'vernal.security.jwtEncoder')
  @Conditional(anyOf(ConditionalOnProperty(`${JWT}.secret-key`), ConditionalOnProperty(`${JWT}.private-key-location`)))
  @ConditionalOnMissingBean()
  async jwtEncoder(jwt: JwtProperties, resources: ResourceLoader, environment: Environment): Promise<JwtEncoder> {
    const encoder = new JoseEncoder(jwt, signingKeyOf(jwt, resources, environment))
    if (jwt.privateKeyLocation && jwt.publicKeyLocation) {
      const [{ JoseDecoder }, { keysFor }] = await Promise.all([import('./jose-decoder.js'), import('./keys.js')])
      await new JoseDecoder(jwt, keysFor(jwt, resources, environment)).decode(await encoder.encode({})).catch(() => {
        const reason = 'names a key that public-key-location lacks, so the application would refuse its own tokens'
        throw unusableKey(
          environment,
          'private-key-location',
          reason,
          'Add its public key, or set only the private one.',
        )
      })
    }
    return encoder
  }
}
