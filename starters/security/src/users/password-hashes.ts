import { pbkdf2, randomBytes, type ScryptOptions, scrypt } from 'node:crypto'
import { promisify } from 'node:util'
import { isSame } from '../constant-time.js'

/** One of Spring Security's stored forms. */
interface HashForm {
  readonly pattern: RegExp
  /** `parts` are the pattern's groups. */
  matches(password: string, ...parts: string[]): Promise<boolean>
}

export const HASH_NAMES = '{scrypt}, {bcrypt}, {pbkdf2} or {argon2}'

/** log2(N), r and p, a byte each, as Spring Security writes them. This is 64 MiB, and one of OWASP's settings. */
const SCRYPT_COST = 0x10_08_02
const MAX_MEMORY = 2 ** 30
const KEY_BYTES = 32

const FORMS: readonly HashForm[] = [
  {
    pattern: /^\{scrypt(?:@\w+)?\}\$([0-9a-f]{5,6})\$([\w+/=]+)\$([\w+/=]{22,})$/,
    async matches(password, cost, salt, hash): Promise<boolean> {
      const expected = fromBase64(hash)
      return isSame(await scryptKey(password, fromBase64(salt), Number.parseInt(cost, 16), expected.length), expected)
    },
  },
  {
    pattern: /^(?:\{bcrypt\})?(\$2[aby]\$\d\d\$[\w./]{53})$/,
    matches: async (password, hash) => (await import('bcryptjs')).compare(password, hash),
  },
  {
    // The hash does not hold its settings. Spring's two sets of them have salts of different lengths.
    pattern: /^\{pbkdf2(?:@\w+)?\}([\da-fA-F]{16}|[\da-fA-F]{32})([\da-fA-F]{64})$/,
    async matches(password, salt, hash): Promise<boolean> {
      const [rounds, digest] = salt.length === 16 ? [185_000, 'sha1'] : [310_000, 'sha256']
      const key = await promisify(pbkdf2)(password, Buffer.from(salt, 'hex'), rounds, KEY_BYTES, digest)
      return isSame(key, Buffer.from(hash, 'hex'))
    },
  },
  {
    pattern: /^(?:\{argon2(?:@\w+)?\})?\$argon2id\$v=19\$m=(\d+),t=(\d+),p=(\d+)\$([\w+/=]+)\$([\w+/=]{22,})$/,
    async matches(password, m, t, p, salt, hash): Promise<boolean> {
      const { argon2idAsync } = await import('@noble/hashes/argon2.js')
      const expected = fromBase64(hash)
      const options = { m: Number(m), t: Number(t), p: Number(p), dkLen: expected.length, maxmem: MAX_MEMORY }
      return isSame(Buffer.from(await argon2idAsync(password, fromBase64(salt), options)), expected)
    },
  },
]

/** What checks a password against a stored hash, or nothing if its form is unknown. */
export function checkerFor(encoded: string): ((password: string) => Promise<boolean>) | undefined {
  for (const { pattern, matches } of FORMS) {
    const parts = pattern.exec(encoded)?.slice(1)
    if (parts) return (password) => matches(password, ...parts)
  }
  return undefined
}

export async function newHash(password: string): Promise<string> {
  const salt = randomBytes(16)
  const key = await scryptKey(password, salt, SCRYPT_COST, KEY_BYTES)
  return `{scrypt}$${SCRYPT_COST.toString(16)}$${salt.toString('base64')}$${key.toString('base64')}`
}

function scryptKey(password: string, salt: Buffer, cost: number, length: number): Promise<Buffer> {
  const options = { N: 2 ** (cost >> 16), r: (cost >> 8) & 0xff, p: cost & 0xff, maxmem: MAX_MEMORY }
  return promisify<string, Buffer, number, ScryptOptions, Buffer>(scrypt)(password, salt, length, options)
}

function fromBase64(text: string): Buffer {
  return Buffer.from(text, 'base64')
}
