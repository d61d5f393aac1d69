/** Writes one log entry: a message with `%s`-style arguments, optionally after an error or an object of fields. */
export interface LogMethod {
  (message: string, ...args: unknown[]): void
  (fields: object, message?: string, ...args: unknown[]): void
}

export const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'off'] as const

/** A pino logger. An injected one is named after the class that receives it. */
export abstract class Logger {
  abstract readonly trace: LogMethod
  abstract readonly debug: LogMethod
  abstract readonly info: LogMethod
  abstract readonly warn: LogMethod
  abstract readonly error: LogMethod
  abstract readonly fatal: LogMethod
  abstract isLevelEnabled(level: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal'): boolean
  /** A logger that adds these fields to each entry. */
  abstract child(fields: Record<string, unknown>): Logger
}

/** Hands out loggers by name. `logging.level.acme` also applies to `acme.mail`. */
export abstract class LoggerFactory {
  abstract getLogger(name: string): Logger
}
