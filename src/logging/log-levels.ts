import { idOf } from '../config/key.js'
import { LEVELS } from './logger.js'

/** The lowest level that a logger writes, or `off`. */
export type LogLevel = (typeof LEVELS)[number]

/** A logger, or a name that covers those below it. */
export interface LoggerLevel {
  readonly name: string
  /** Nothing, if it inherits its level. */
  readonly configured: LogLevel | undefined
  readonly effective: LogLevel
}

/** Reads and changes log levels while the application runs. */
export abstract class LogLevels {
  /** `root`, then by name each logger that has been asked for or given a level, and the names above it. */
  abstract list(): LoggerLevel[]
  /** Applies at once, to the loggers below the name too. Without a level, it inherits again; `root` is then `info`. */
  abstract set(name: string, level: LogLevel | undefined): void
}

/** Names are compared as keys are, because `LOGGING_LEVEL_SHOP` must be able to mean `Shop`. */
export class LevelTable extends LogLevels {
  readonly #configured = new Map<string, { name: string; level: LogLevel }>()
  readonly #loggers = new Map<string, { level: string }>()

  constructor(levels: Readonly<Record<string, LogLevel>>) {
    super()
    for (const [name, level] of Object.entries(levels)) this.set(name, level)
  }

  list(): LoggerLevel[] {
    const names = [...[...this.#configured.values()].map(({ name }) => name), ...this.#loggers.keys()]
    const byId = new Map(names.flatMap(lineageOf).map((name) => [idOf(name), name]))
    byId.delete('root')
    return ['root', ...[...byId.values()].sort()].map((name) => ({
      name,
      configured: name === 'root' ? this.#effective(name) : this.#configured.get(idOf(name))?.level,
      effective: this.#effective(name),
    }))
  }

  set(name: string, level: LogLevel | undefined): void {
    if (level === undefined) this.#configured.delete(idOf(name))
    else if (LEVELS.includes(level)) this.#configured.set(idOf(name), { name, level })
    else throw new RangeError(`${JSON.stringify(level)} is no log level. Use one of ${LEVELS.join(', ')}.`)
    for (const [each, logger] of this.#loggers) this.govern(each, logger)
  }

  /** Gives a pino logger its level, now and at every change. */
  govern(name: string, logger: { level: string }): void {
    this.#loggers.set(name, logger)
    const level = this.#effective(name)
    logger.level = level === 'off' ? 'silent' : level
  }

  #effective(name: string): LogLevel {
    const nearest = [...lineageOf(name), 'root'].map(idOf).find((id) => this.#configured.has(id))
    return this.#configured.get(nearest ?? '')?.level ?? 'info'
  }
}

/** `a.b.c`, `a.b`, `a`. */
function lineageOf(name: string): string[] {
  const parts = name.split('.')
  return parts.map((_part, dropped) => parts.slice(0, parts.length - dropped).join('.'))
}
