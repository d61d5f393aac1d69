import { ExtensionPoint } from 'vernal'
import { isSame } from '../constant-time.js'
import { inTurn } from './hash-queue.js'
import { checkerFor, HASH_NAMES, newHash } from './password-hashes.js'

/** Hashes passwords, and checks one against a hash. */
export abstract class PasswordEncoder extends ExtensionPoint {
  abstract encode(password: string): Promise<string>
  /** Must take as long however much of the password is right. */
  abstract matches(password: string, encoded: string): Promise<boolean>
}

const PLAIN = '{noop}'

/** Writes `{scrypt}` hashes. It also reads `{bcrypt}`, `{pbkdf2}`, `{argon2}` and `{noop}`, in Spring Security's forms. */
export class DelegatingPasswordEncoder extends PasswordEncoder {
  encode(password: string): Promise<string> {
    return inTurn(() => newHash(password))
  }

  async matches(password: string, encoded: string): Promise<boolean> {
    const check = checkerFor(encoded)
    if (check) return inTurn(() => check(password))
    if (encoded.startsWith(PLAIN)) return isSame(password, encoded.slice(PLAIN.length))
    throw new Error(
      `A stored password is no ${HASH_NAMES} hash. Store what PasswordEncoder.encode() returns, or define a PasswordEncoder that reads it.`,
    )
  }
}

export function formOfPassword(text: string): 'encoded' | 'unknown' | 'plain' {
  if (checkerFor(text) || text.startsWith(PLAIN)) return 'encoded'
  return /^(\{[\w@-]+\}|\$2[aby]\$)/.test(text) ? 'unknown' : 'plain'
}
