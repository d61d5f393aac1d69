import type { Environment } from '../config/environment.js'
import { StartupError } from '../diagnostics/startup-error.js'
import { messageOf, printable } from '../diagnostics/wording.js'
import type { Logger } from '../logging/logger.js'

/** OpenSSL puts its reason among codes and the places in its source. */
const OPENSSL_ERROR = /\w+:error:\w+:SSL routines:\w*:([^:]+):.*/s

/** One way in which a server can turn a client away, and what the user should then change. */
export interface ServerRefusal {
  /** The failure's code, such as `REDIS_LOGIN_REFUSED`. */
  readonly code: string
  /** Tested against the reason. */
  readonly matches: RegExp
  /** Goes on from the server's name and address, as `refused the login` does. */
  readonly problem: string
  /** The keys to look at, below the prefix. */
  readonly keys: readonly string[]
  readonly fix: string
}

/** What reports and the log need to know about a kind of server. */
export interface ServerKind {
  /** Such as `Redis`. */
  readonly name: string
  /** That of its settings, such as `vernal.data.redis`. */
  readonly prefix: string
  /** The first that matches explains a failure to connect. */
  readonly refusals: readonly ServerRefusal[]
  /** Explains any other. */
  readonly unreachable: Pick<ServerRefusal, 'code' | 'keys' | 'fix'>
  /** The text of a client's error, if its message will not do. */
  readonly reasonOf?: (error: unknown) => string
}

/** Connects to a server at start-up or reports which key to change, and logs each later outage once. */
export class RemoteServer {
  readonly #kind: ServerKind
  readonly #label: string
  readonly #environment: Environment
  readonly #logger: Logger
  readonly #reasons = new Set<string>()

  /** The address is shown, so it must hold no password. */
  constructor(kind: ServerKind, address: string, environment: Environment, logger: Logger) {
    this.#kind = kind
    this.#label = `${kind.name} at ${address}`
    this.#environment = environment
    this.#logger = logger
  }

  /** Where the keys of these names were set, as the `place` of a report about settings that contradict one another. */
  static placeOf({ prefix }: ServerKind, names: readonly string[], environment: Environment): string {
    const keys = names.map((name) => `${prefix}.${name}`)
    const places = keys.flatMap((key) => {
      // Each item of a list has an origin, and the list has none.
      const [set] = [...environment.origins(key), ...environment.origins(`${key}[0]`)]
      return set ? [`${key}, set by ${set.origin}`] : []
    })
    return places.join('\n') || `${keys.join(', ')}: not set`
  }

  /** Gives what `open` gives. What that throws becomes a `StartupError`, so it should close what it has opened. */
  async connect<T>(open: () => Promise<T>): Promise<T> {
    try {
      const client = await open()
      this.#logger.info('Connected to %s', this.#label)
      return client
    } catch (error) {
      throw error instanceof StartupError ? error : this.#reportOf(this.reasonOf(error))
    }
  }

  /** Each attempt to reconnect fails anew, so a reason is logged only the first time in an outage. */
  noteUnavailable(error: unknown): void {
    const reason = this.reasonOf(error)
    if (!this.#reasons.has(reason)) this.#logger.warn('%s is unavailable: %s. Reconnecting.', this.#label, reason)
    this.#reasons.add(reason)
  }

  /** Logs the end of an outage, if there was one. */
  noteAvailable(): void {
    if (this.#reasons.size > 0) this.#logger.info('%s is available again', this.#label)
    this.#reasons.clear()
  }

  /** Why a call failed, on one line, without secrets or a final full stop. */
  reasonOf(error: unknown): string {
    const text = (this.#kind.reasonOf ?? messageOf)(error).replace(OPENSSL_ERROR, '$1')
    return printable(this.#environment.maskSecrets(text).replace(/\s+/g, ' ').trim().replace(/\.$/, ''))
  }

  /** Such as `Redis at localhost:6379`. */
  toString(): string {
    return this.#label
  }

  /** It has no cause, since a client's error may carry the login. */
  #reportOf(reason: string): StartupError {
    const { refusals, unreachable, prefix } = this.#kind
    const refusal = refusals.find(({ matches }) => matches.test(reason))
    const { code, keys, fix } = refusal ?? unreachable
    if (refusal)
      return new StartupError({
        code,
        problem: `${this.#label} ${refusal.problem}: ${reason}.`,
        place: this.#placeOf(keys),
        fix,
      })
    const isUntrusted = /certificate/i.test(reason)
    const trust = `Use a host name that its certificate has, and name a private authority in ${prefix}.ssl.trust-certificate or in the variable NODE_EXTRA_CA_CERTS. If the server wants a certificate of ours, set ${prefix}.ssl.certificate.`
    return new StartupError({
      code,
      problem: `Cannot connect to ${this.#label}: ${reason}.`,
      place: this.#placeOf(isUntrusted ? [...keys, 'ssl.trust-certificate', 'ssl.certificate'] : keys),
      fix: isUntrusted ? trust : fix,
    })
  }

  #placeOf(names: readonly string[]): string {
    return RemoteServer.placeOf(this.#kind, names, this.#environment)
  }
}
