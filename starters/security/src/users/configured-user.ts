import { randomUUID } from 'node:crypto'
import { type Environment, StartupError } from 'vernal'
import type { UserSettings } from '../security-properties.js'
import { DelegatingPasswordEncoder, formOfPassword, type PasswordEncoder } from './password-encoder.js'
import { HASH_NAMES } from './password-hashes.js'
import { type UserDetails, UserDetailsService } from './user-details-service.js'

const KEY = 'vernal.security.user.password'

/** The one user of `vernal.security.user`. */
export class ConfiguredUser extends UserDetailsService {
  readonly #settings: UserSettings
  readonly #encode: () => Promise<string>
  #encoded: Promise<string> | undefined

  constructor(settings: UserSettings, encoder: PasswordEncoder, environment: Environment) {
    super()
    const password = settings.password || generate(settings.name)
    // As in Spring Boot, a password for an encoder of the application's own is taken to be encoded.
    const isOurs = encoder instanceof DelegatingPasswordEncoder
    const form = !settings.password ? 'plain' : isOurs ? formOfPassword(password) : 'encoded'
    if (form === 'unknown') {
      throw new StartupError({
        code: 'INVALID_SECURITY',
        problem: `${KEY} looks like a hash, but is no whole ${HASH_NAMES} one.`,
        place: environment.origins(KEY)[0]?.origin,
        fix: 'In a shell, quote it so that its $ signs stay. If it is the password itself, put {noop} before it.',
      })
    }
    this.#settings = settings
    this.#encode = async (): Promise<string> => (form === 'plain' ? encoder.encode(password) : password)
  }

  async loadUserByUsername(username: string): Promise<UserDetails | undefined> {
    const { name, roles } = this.#settings
    // At the first login and not at start-up, and whoever is asked for.
    this.#encoded ??= this.#encode().catch((error) => {
      this.#encoded = undefined
      throw error
    })
    const password = await this.#encoded
    return username.toLowerCase() === name.toLowerCase() ? { username: name, password, roles } : undefined
  }
}

/** Shown on standard error, so that it reaches neither the log nor its file. */
function generate(name: string): string {
  const password = randomUUID()
  process.stderr.write(`\nSign in as ${name} with the generated password ${password}\nSet ${KEY} to keep one.\n\n`)
  return password
}
