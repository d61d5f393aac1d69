import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, resolve } from 'node:path'
import type pinoType from 'pino'
import { ConfigurationError, showValue } from '../config/problems.js'
import type { Secrets } from '../config/secrets.js'
import { messageOf } from '../diagnostics/wording.js'
import type { LogContributor } from './log-contributor.js'
import { LevelTable } from './log-levels.js'
import { type Logger, LoggerFactory } from './logger.js'
import type { LoggingProperties } from './logging-properties.js'
import { formatAsText } from './text-format.js'

// Required, not imported: Node would first scan the whole of a CommonJS module for its export names.
const pino = createRequire(import.meta.url)('pino') as typeof pinoType

const NO_FIELDS = {}

export interface LoggingOptions {
  readonly properties: LoggingProperties
  readonly root: string
  /** Where `logging.file.name` was set. */
  readonly fileOrigin: string | undefined
  readonly secrets: Secrets
}

/** One application's loggers, and the console and file that they write to. */
export class LoggingSystem extends LoggerFactory {
  /** Whether the console gets text for people, and not JSON. */
  readonly isText: boolean
  readonly levels: LevelTable
  readonly contributors = new Set<LogContributor>()
  readonly #loggers = new Map<string, Logger>()
  readonly #root: pinoType.Logger
  #file: number | undefined

  constructor(options: LoggingOptions) {
    super()
    const { properties, secrets } = options
    this.isText = properties.format === 'auto' ? process.stdout.isTTY === true : properties.format === 'text'
    this.levels = new LevelTable(properties.level)
    this.#file = openLogFile(options)
    const colour = process.stdout.isTTY === true && process.stdout.hasColors()
    const write = (entry: string): void => {
      const line = scrubbed(entry, secrets)
      process.stdout.write(this.isText ? formatAsText(line, colour) : line)
      this.writeToFile(line)
    }
    this.#root = pino(
      {
        base: { pid: process.pid },
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (level) => ({ level }) },
        serializers: { err: pino.stdSerializers.err, error: pino.stdSerializers.err },
        hooks: { logMethod: withTrailingError },
        mixin: () => (this.contributors.size === 0 ? NO_FIELDS : fieldsFrom(this.contributors)),
        mixinMergeStrategy: (own, added) => (added === NO_FIELDS ? own : { ...added, ...own }),
      },
      { write },
    )
  }

  getLogger(name: string): Logger {
    const known = this.#loggers.get(name)
    if (known) return known
    const logger = this.#root.child({ logger: name })
    this.levels.govern(name, logger)
    this.#loggers.set(name, logger)
    return logger
  }

  writeToFile(line: string): void {
    if (this.#file === undefined) return
    try {
      writeSync(this.#file, line)
    } catch (error) {
      // A full disk should not turn every log call into an exception.
      this.close()
      this.getLogger('vernal').error(`The log file is no longer written: ${messageOf(error)}`)
    }
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file)
    this.#file = undefined
  }
}

/** A contributor that fails must not cost the entry, nor make a log call throw. */
function fieldsFrom(contributors: Iterable<LogContributor>): object {
  const fields = {}
  for (const contributor of contributors) {
    try {
      Object.assign(fields, contributor.logFields())
    } catch (error) {
      Object.assign(fields, { logContributorError: `${contributor.constructor.name}: ${messageOf(error)}` })
    }
  }
  return fields
}

/** Masks secrets in every text of an entry. A backslash may be hiding one in its escaped form. */
function scrubbed(line: string, secrets: Secrets): string {
  if (!line.includes('\\') && secrets.scrub(line) === line) return line
  const entry = JSON.parse(line, (key, value) =>
    typeof value === 'string' && !['level', 'time', 'logger'].includes(key) ? secrets.scrubField(key, value) : value,
  )
  return `${JSON.stringify(entry)}\n`
}

/** pino drops the error in `error('Failed', err)`, which is how most other loggers take it. */
function withTrailingError(this: pinoType.Logger, args: unknown[], method: pinoType.LogFn): void {
  const err = args.at(-1)
  const isDropped =
    typeof args[0] === 'string' && err instanceof Error && (args[0].match(/%[sdjoO]/g)?.length ?? 0) < args.length - 1
  Reflect.apply(method, this, isDropped ? [{ err }, ...args.slice(0, -1)] : args)
}

function openLogFile({ properties: { file }, root, fileOrigin }: LoggingOptions): number | undefined {
  if (!file.name) return undefined
  const path = resolve(root, file.name)
  try {
    mkdirSync(dirname(path), { recursive: true })
    return openSync(path, 'a')
  } catch (error) {
    const reason = `the file cannot be written: ${messageOf(error)}`
    throw new ConfigurationError([
      { key: 'logging.file.name', value: showValue(file.name, false), origin: fileOrigin, reason },
    ])
  }
}
