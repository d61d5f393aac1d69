import { createPrivateKey, createSecretKey, type KeyObject } from 'node:crypto'
import { type Environment, type ResourceLoader, StartupError } from 'vernal'
import { JWT, type JwtProperties } from './jwt-properties.js'

export const MIN_RSA_BITS = 2048
const NAME = 'private-key-location'
const BY_CURVE: Readonly<Record<string, string>> = { prime256v1: 'ES256', secp384r1: 'ES384', secp521r1: 'ES512' }

export interface SigningKey {
  readonly key: KeyObject
  readonly algorithm: string
  readonly id?: string | undefined
}

export function unusableKey(environment: Environment, name: string, reason: string, fix: string): StartupError {
  const place = environment.origins(`${JWT}.${name}`)[0]?.origin
  return new StartupError({ code: 'INVALID_SECURITY', problem: `${JWT}.${name} ${reason}.`, place, fix })
}

export function signingKeyOf(jwt: JwtProperties, resources: ResourceLoader, environment: Environment): SigningKey {
  const { secretKey, privateKeyLocation = '', jwsAlgorithms } = jwt
  const refuse = (reason: string, fix: string): StartupError => unusableKey(environment, NAME, reason, fix)
  if (secretKey && privateKeyLocation) throw refuse('is set as well as secret-key', 'Keep one of the two.')
  if (secretKey) return { key: createSecretKey(Buffer.from(secretKey)), algorithm: jwsAlgorithms[0] ?? 'HS256' }
  const path = resources.find(privateKeyLocation)
  if (!path) throw refuse('names a file that does not exist', 'Correct the location.')
  const { key, id, named } = parse(resources.readText(path)) ?? {}
  const fitting = key ? algorithmsFor(key).filter((each) => each === (named ?? each)) : []
  if (!key || fitting.length === 0) {
    const fix = `Use a private key in PEM form without a password, or a JWK: RSA of ${MIN_RSA_BITS} bits or more, P-256, P-384, P-521 or Ed25519.`
    throw refuse('names a file with no usable private key', fix)
  }
  const algorithm = jwsAlgorithms.length > 0 ? jwsAlgorithms.find((each) => fitting.includes(each)) : fitting[0]
  if (algorithm) return { key, algorithm, id }
  throw refuse('names a key that fits none of jws-algorithms', `Add ${fitting[0]} to them.`)
}

/** A parser's message may quote the key. */
function parse(text: string): { key: KeyObject; id: string | undefined; named: string | undefined } | undefined {
  try {
    const json = text.trimStart().startsWith('{') ? JSON.parse(text) : undefined
    return { key: createPrivateKey(json ? { key: json, format: 'jwk' } : text), id: json?.kid, named: json?.alg }
  } catch {
    return undefined
  }
}

function algorithmsFor({ asymmetricKeyType, asymmetricKeyDetails = {} }: KeyObject): string[] {
  const { modulusLength = 0, namedCurve = '' } = asymmetricKeyDetails
  if (asymmetricKeyType === 'ed25519') return ['EdDSA']
  if (asymmetricKeyType === 'ec') return [BY_CURVE[namedCurve] ?? []].flat()
  const isRsa = asymmetricKeyType === 'rsa' && modulusLength >= MIN_RSA_BITS
  return isRsa ? ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'] : []
}
