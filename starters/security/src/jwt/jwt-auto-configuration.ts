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
  ResourceLoader,
} from 'vernal'
import { BearerTokens } from './bearer-tokens.js'
import { JwtDecoder } from './jwt-decoder.js'
import { JWT, JwtProperties } from './jwt-properties.js'

const KEY_SOURCES = ['jwk-set-uri', 'issuer-uri', 'public-key-location', 'secret-key']

/** Accepts JWT bearer tokens, once a key or key set is configured. */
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
  bearerTokens(decoder: JwtDecoder, jwt: JwtProperties): BearerTokens {
    return new BearerTokens(decoder, jwt)
  }
}
