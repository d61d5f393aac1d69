import { createPublicKey, webcrypto } from 'node:crypto'
import { ResponseStatusException } from '@vernal/starter-web'
import type { JSONWebKeySet, JWTVerifyGetKey } from 'jose'
import * as errors from 'jose/errors'
import { createLocalJWKSet } from 'jose/jwks/local'
import { createRemoteJWKSet } from 'jose/jwks/remote'
import type { Environment, ResourceLoader, StartupError } from 'vernal'
import type { JwtProperties } from './jwt-properties.js'
import { MIN_RSA_BITS, signingKeyOf, unusableKey } from './signing-key.js'

const TIMEOUT_MILLIS = 5000

/** Where the keys come from. A remote set is first fetched for the first token, so its server need not be up at start. */
export function keysFor(jwt: JwtProperties, resources: ResourceLoader, environment: Environment): JWTVerifyGetKey {
  const { jwkSetUri, publicKeyLocation, secretKey, issuerUri = '' } = jwt
  const refuse = (name: string, reason: string, fix: string): StartupError =>
    unusableKey(environment, name, reason, fix)
  if ([jwkSetUri, publicKeyLocation, secretKey].filter(Boolean).length > 1) {
    const fix = 'Keep one of jwk-set-uri, public-key-location and secret-key.'
    throw refuse(jwkSetUri ? 'jwk-set-uri' : 'public-key-location', 'is set as well as another source of keys', fix)
  }
  if (jwt.jwsAlgorithms.some((name) => name.startsWith('HS') !== Boolean(secretKey)))
    throw refuse(
      'jws-algorithms',
      'has one that does not fit the key',
      'Use HS… with secret-key, and the others without it.',
    )
  if (secretKey) return shared(secretKey)
  if (jwkSetUri) return remote(async () => jwkSetUri)
  if (!publicKeyLocation && jwt.privateKeyLocation) {
    const key = createPublicKey(signingKeyOf(jwt, resources, environment).key)
    return () => key
  }
  if (!publicKeyLocation) {
    if (/^https?:\/\//.test(issuerUri)) return remote(() => discover(issuerUri))
    throw refuse(
      'issuer-uri',
      'is no URL that keys could be found at',
      'Set jwk-set-uri, public-key-location or secret-key.',
    )
  }
  const path = resources.find(publicKeyLocation)
  if (!path) throw refuse('public-key-location', 'names a file that does not exist', 'Correct the location.')
  const text = resources.readText(path)
  try {
    return local(text)
  } catch {
    const fix = `Use a public key or certificate in PEM form, a JWK or a JWK set. An RSA key needs ${MIN_RSA_BITS} bits.`
    throw refuse('public-key-location', 'names a file with no usable key', fix)
  }
}

/** jose would import a secret anew for each token. */
function shared(secret: string): JWTVerifyGetKey {
  const bytes = Buffer.from(secret)
  const keys = new Map<string, webcrypto.CryptoKey>()
  const imported = async (algorithm: string): Promise<webcrypto.CryptoKey> => {
    const hmac = { name: 'HMAC', hash: `SHA-${algorithm.slice(2)}` }
    const key = await webcrypto.subtle.importKey('raw', bytes, hmac, false, ['verify'])
    keys.set(algorithm, key)
    return key
  }
  return ({ alg }) => keys.get(alg) ?? (/^HS(256|384|512)$/.test(alg) ? imported(alg) : bytes)
}

function local(text: string): JWTVerifyGetKey {
  const json = text.trimStart().startsWith('{') ? JSON.parse(text) : undefined
  if (json?.keys) return createLocalJWKSet(json as JSONWebKeySet)
  const key = createPublicKey(json ? { key: json, format: 'jwk' } : text)
  if ((key.asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS) < MIN_RSA_BITS)
    throw new RangeError('The key is short.')
  return () => key
}

/** A key server that is down says nothing about the token, so the client is told to try again and not to sign in. */
function remote(locate: () => Promise<string>): JWTVerifyGetKey {
  let keys: Promise<JWTVerifyGetKey> | undefined
  return async (header, token) => {
    try {
      keys ??= locate().then(
        (url) => createRemoteJWKSet(new URL(url), { timeoutDuration: TIMEOUT_MILLIS }),
        (error) => {
          keys = undefined
          throw error
        },
      )
      return await (await keys)(header, token)
    } catch (cause) {
      const aboutToken = [errors.JWKSNoMatchingKey, errors.JWKSMultipleMatchingKeys, errors.JOSENotSupported]
      if (aboutToken.some((type) => cause instanceof type)) throw cause
      throw new ResponseStatusException(503, `The keys for bearer tokens cannot be fetched: ${Object(cause).message}`, {
        cause,
      })
    }
  }
}

/** Where OpenID Connect and RFC 8414 put an issuer's metadata. Servers mix the two ways of joining its path. */
function metadataUrlsOf(issuer: string): Set<string> {
  const { origin, pathname } = new URL(issuer)
  const path = pathname.replace(/\/$/, '')
  const names = ['openid-configuration', 'oauth-authorization-server'].map((name) => `/.well-known/${name}`)
  return new Set(names.flatMap((name) => [origin + path + name, origin + name + path]))
}

async function discover(issuer: string): Promise<string> {
  const signal = AbortSignal.timeout(TIMEOUT_MILLIS)
  const failures: string[] = []
  for (const url of metadataUrlsOf(issuer)) {
    const response = await fetch(url, { signal })
    // A server may answer every unknown path with a page.
    const metadata = Object(await response.json().catch(() => undefined))
    if (!response.ok) failures.push(`${url} answered ${response.status}.`)
    else if (!metadata.jwks_uri) failures.push(`${url} names no jwks_uri.`)
    else if (metadata.issuer !== issuer) failures.push(`${url} names the issuer ${JSON.stringify(metadata.issuer)}.`)
    else return new URL(metadata.jwks_uri).href
  }
  throw new Error(failures.join(' '))
}
