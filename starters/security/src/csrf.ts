import { randomBytes } from 'node:crypto'
import { type HttpSession, type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import { isSame } from './constant-time.js'

const SESSION_KEY = 'vernal.security.csrf'
const SIZE = 32

/** What a form or script must send back. A handler may declare it as a parameter, and templates have it as `_csrf`. */
export class CsrfToken {
  readonly parameterName: string = '_csrf'
  readonly headerName: string = 'X-CSRF-TOKEN'
  readonly #context: RequestContext

  /** @internal The context's session must be there without waiting. */
  constructor(context: RequestContext) {
    this.#context = context
  }

  /** Reading it starts a session. It is masked anew each time, so that the size of a compressed page tells nothing. */
  get token(): string {
    const secret = this.#secret() ?? randomBytes(SIZE)
    if (!this.#secret()) this.#session.set(SESSION_KEY, secret.toString('base64url'))
    const mask = randomBytes(SIZE)
    return Buffer.concat([mask, xor(secret, mask)]).toString('base64url')
  }

  toJSON(): { parameterName: string; headerName: string; token: string } {
    return { parameterName: this.parameterName, headerName: this.headerName, token: this.token }
  }

  /** @internal */
  async require(context: RequestContext): Promise<void> {
    const { headers } = context.request
    const given = headers[this.headerName.toLowerCase()] ?? (await context.getParameter(this.parameterName))
    if (!given) {
      const reason = `This request needs a CSRF token, in the field ${this.parameterName} or the header ${this.headerName}.`
      throw new ResponseStatusException(403, reason)
    }
    const bytes = Buffer.from(String(given), 'base64url')
    const secret = this.#secret()
    if (!secret || bytes.length !== 2 * SIZE || !isSame(xor(bytes.subarray(SIZE), bytes), secret))
      throw new ResponseStatusException(
        403,
        'The CSRF token is not valid, or has expired. Reload the page and try again.',
      )
  }

  get #session(): HttpSession {
    return this.#context.getSessionNow() as HttpSession
  }

  #secret(): Buffer | undefined {
    const stored = this.#session.get<string>(SESSION_KEY)
    return stored ? Buffer.from(stored, 'base64url') : undefined
  }
}

/** Makes every token so far useless, since one from before a login may have been planted. */
export function forgetCsrfToken(session: HttpSession): void {
  session.delete(SESSION_KEY)
}

function xor(bytes: Buffer, mask: Buffer): Buffer {
  return Buffer.from(bytes.map((byte, index) => byte ^ (mask[index] as number)))
}
