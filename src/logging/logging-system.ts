import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, resolve } from 'node:path'
import type pinoType from 'pino'
import { idOf } from '../config/key.js'
import { ConfigurationError, showValue } from '../config/problems.js'
import { messageOf } from '../diagnostics/wording.js'
import { type Logger, LoggerFactory } from './logger.js'
import type { LoggingProperties } from './logging-properties.js'
import { formatAsText } from './text-format.js'

// Required, not imported: Node would first scan the whole of a CommonJS module for its export names.
const pino = createRequire(import.meta.url)('pino') as typeof pinoType

export interface LoggingOptions {
  readonly properties: LoggingProperties
  readonly root: string
  /** Where `logging.file.name` was set. */
  readonly fileOrigin: string | undefined
  scrub(text: string): string
}

/** One application's loggers, and the console and file that they write to. */
export class LoggingSystem extends LoggerFactory {
  /** Whether the console gets text for people, and not JSON. */
  readonly isText: boolean
  readonly #levels: Map<string, string>
  readonly #loggers = new Map<string, Logger>()
  readonly #root: pinoType.Logger
  #file: number | undefined

  constructor(options: LoggingOptions) {
    super()
    const { properties, scrub } = options
    this.isText = properties.format === 'auto' ? process.stdout.isTTY === true : properties.format === 'text'
    this.#levels = new Map(Object.entries(properties.level).map(([name, level]) => [idOf(name), level]))
    this.#file = openLogFile(options)
    const colour = process.stdout.isTTY === true && process.stdout.hasColors()
    const write = (line: string): void => {
      process.stdout.write(this.isText ? formatAsText(line, colour) : line)
      this.writeToFile(line)
    }
    this.#root = pino(
      {
        base: { pid: process.pid },
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (level) => ({ level }) },
        // Drivers put connection strings into their errors, and pino uses an error's message if given no other.
        serializers: {
          err: (error) => scrubbed(pino.stdSerializers.err(error), scrub),
          msg: (text) => scrubbed(text, scrub),
        },
      },
      { write },
    )
  }

  getLogger(name: string): Logger {
    const logger = this.#loggers.get(name) ?? this.#root.child({ logger: name }, { level: this.#levelOf(name) })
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

  #levelOf(name: string): string {
    let id = idOf(name)
    while (!this.#levels.has(id) && id.includes('.')) id = id.slice(0, id.lastIndexOf('.'))
    const level = this.#levels.get(id) ?? this.#levels.get('root') ?? 'info'
    return level === 'off' ? 'silent' : level
  }
}

function scrubbed(value: unknown, scrub: (text: string) => string, depth: number = 0): unknown {
  if (typeof value === 'string') return scrub(value)
  if (typeof value !== 'object' || value === null || 'toJSON' in value) return value
  if (depth > 3) return '[Object]'
  if (Array.isArray(value)) return value.map((item) => scrubbed(item, scrub, depth + 1))
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, scrubbed(item, scrub, depth + 1)]))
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
