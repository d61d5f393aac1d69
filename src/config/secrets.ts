import { flatId, kebabCase } from './key.js'

export const MASK = '******'

const SECRET_KEY =
  /pas+wo?r?d|passphrase|secret|credential|authorization|(api|access|private|signing)key|(token|key|pwd|pass|salt|dsn|cookie)s?\d*$/
const SECRET_WORD = /(^|[-._[])(tokens?|keys?)[-._[]/i
const URL_CREDENTIALS = /(\b[a-z][a-z0-9+.-]{0,31}:\/\/[^\s:/@"]{0,256}:)[^\s"]{1,1024}(@)/gi
/** A token or DSN key often stands where a user name would. */
const URL_TOKEN = /(\bhttps?:\/\/)[^\s:/@"]{1,256}(@)/gi
const ORACLE_LOGIN = /(\bjdbc:oracle:\w{1,16}:[^\s/@]{1,256}\/)[^\s@]{1,256}(@)/gi
const SECRET_PARAMETER =
  /((?:password|passwd|pwd|secret|token|(?:api|account|access)[-_]?key)=)(?:[^&;"'\n]{1,256}(?=;)|[^\s&;"']+)/gi
/** Replacing shorter values would make ordinary words unreadable. */
const SHORTEST_SCRUBBED = 4
/** A longer value is a token, which some services take for the user's name as well. */
const LONGEST_NAME = 24
const SECRET_LABEL = String.raw`(?:pas+wo?r?d|pass|pwd|passphrase|secret|token|credentials?|api[-_]?key|identified by)(?:["']?\s*[:=]\s*|\s+(?:is\s+|was\s+)?)["']?`
const SHORT_WORD = /^[a-z]{1,11}$/

/** A field that its class marks as secret, and the prefix that it lives under. */
export interface DeclaredSecret {
  readonly prefix: string
  readonly field: string
}

/** Knows which keys hold secrets, and keeps their values out of anything that people read. */
export class Secrets {
  readonly #declared: readonly DeclaredSecret[]
  readonly #values = new Set<string>()
  readonly #names = new Set<string>()
  #patterns: readonly (string | RegExp)[] | undefined

  constructor(declared: readonly DeclaredSecret[] = []) {
    this.#declared = declared.map(({ prefix, field }) => ({ prefix: flatId(prefix), field: flatId(field) }))
  }

  isSecretKey(key: string): boolean {
    const flat = flatId(key)
    return (
      SECRET_KEY.test(flat) ||
      SECRET_WORD.test(kebabCase(key)) ||
      this.#declared.some(({ prefix, field }) => flat.startsWith(prefix) && flat.includes(field, prefix.length))
    )
  }

  /** For a line of a broken file, where the full key is not known. */
  maySignalSecret(name: string): boolean {
    return this.isSecretKey(name) || this.#declared.some(({ field }) => flatId(name).endsWith(field))
  }

  remember(value: string): void {
    // A switch may have a key such as `sort-keys`.
    if (value.length >= SHORTEST_SCRUBBED && !/^(true|false)$/i.test(value)) this.#values.add(value)
    this.#patterns = undefined
  }

  /** Masking a secret where it stands as one of these names would tell the reader what it is. */
  rememberNames(names: readonly string[]): void {
    for (const name of names) this.#names.add(name)
    this.#patterns = undefined
  }

  /** Masks known secrets and URL passwords in text that other code wrote, such as a driver's error message. */
  scrub(text: string, further: readonly string[] = []): string {
    this.#patterns ??= this.#patternsFor([...this.#values])
    const patterns = further.length > 0 ? this.#patternsFor([...this.#values, ...further]) : this.#patterns
    return maskCredentials(patterns.reduce((masked: string, pattern) => masked.replaceAll(pattern, MASK), text))
  }

  /** As `scrub`, for the value of a field, whose name may say that it is a secret. */
  scrubField(name: string, text: string): string {
    return this.#values.has(text) && this.isSecretKey(name) ? MASK : this.scrub(text)
  }

  #patternsFor(values: string[]): (string | RegExp)[] {
    const names = [...this.#names]
    return values
      .sort((a, b) => b.length - a.length)
      .map((value) => {
        const literal = value.replace(/[^\w]/g, '\\$&')
        if (value.length <= LONGEST_NAME && names.some((name) => name.includes(value)))
          return new RegExp(`(?=${literal})(?<=${SECRET_LABEL})${literal}(?!\\w)`, 'gi')
        // "la******" would give "test" away.
        return SHORT_WORD.test(value) ? new RegExp(`(?<![a-z])${literal}(?![a-z])`, 'g') : value
      })
  }
}

export function maskCredentials(text: string): string {
  // Every line of a log comes through here, and few have either character.
  const withoutLogins = text.includes('@')
    ? [URL_CREDENTIALS, URL_TOKEN, ORACLE_LOGIN].reduce((masked, login) => masked.replace(login, `$1${MASK}$2`), text)
    : text
  return text.includes('=') ? withoutLogins.replace(SECRET_PARAMETER, `$1${MASK}`) : withoutLogins
}
