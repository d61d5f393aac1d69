import { randomBytes, type ScryptOptions, scrypt } from 'node:crypto'
import { promisify } from 'node:util'
import { ExtensionPoint } from 'vernal'
import { isSame } from '../constant-time.js'
import { inTurn } from './hash-queue.js'

/** Hashes passwords, and checks one against a hash. */
export abstract class PasswordEncoder extends ExtensionPoint {
  abstract encode(password: string): Promise<string>
  /** Must take as long however much of the password is right. */
  abstract matches(password: string, encoded: string): Promise<boolean>
}

/** log2(N), r and p, a byte each, as Spring Security writes them. This is 64 MiB, and one of OWASP's settings. */
const COST = 0x10_08_02
const MAX_MEMORY = 2 ** 30
const SCRYPT = /^\{scrypt(?:@\w+)?\}\$([0-9a-f]{5,6})\$([\w+/=]+)\$([\w+/=]{22,})$/
const BCRYPT = /^(?:\{bcrypt\})?(\$2[aby]\$\d\d\$[\w./]{53})$/
const PLAIN = '{noop}'

/** Writes `{scrypt}` hashes. It also reads `{bcrypt}` ones and `{noop}` text, all in Spring Security's forms. */
export class DelegatingPasswordEncoder extends PasswordEncoder {
  async encode(password: string): Promise<string> {
    const salt = randomBytes(16)
    const key = await derive(password, salt, COST, 32)
    return `{scrypt}$${COST.toString(16)}$${salt.toString('base64')}$${key.toString('base64')}`
  }

  async matches(password: string, encoded: string): Promise<boolean> {
    const [, cost, salt = '', hash = ''] = SCRYPT.exec(encoded) ?? []
    if (cost) {
      const expected = Buffer.from(hash, 'base64')
      const key = await derive(password, Buffer.from(salt, 'base64'), Number.parseInt(cost, 16), expected.length)
      return isSame(key, expected)
    }
    const bcryptHash = BCRYPT.exec(encoded)?.[1]
    if (bcryptHash) return inTurn(async () => (await import('bcryptjs')).compare(password, bcryptHash))
    if (encoded.startsWith(PLAIN)) return isSame(password, encoded.slice(PLAIN.length))
    throw new Error('A stored password is no {scrypt} or {bcrypt} hash. Store what PasswordEncoder.encode() returns.')
  }
}

export function formOfPassword(text: string): 'encoded' | 'unknown' | 'plain' {
  if (SCRYPT.test(text) || BCRYPT.test(text) || text.startsWith(PLAIN)) return 'encoded'
  return /^(\{[\w@-]+\}|\$2[aby]\$)/.test(text) ? 'unknown' : 'plain'
}

function derive(password: string, salt: Buffer, cost: number, length: number): Promise<Buffer> {
  const options = { N: 2 ** (cost >> 16), r: (cost >> 8) & 0xff, p: cost & 0xff, maxmem: MAX_MEMORY }
  return inTurn(() => promisify<string, Buffer, number, ScryptOptions, Buffer>(scrypt)(password, salt, length, options))
}
