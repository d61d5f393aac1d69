import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { type Duration, type Logger, type ResourceLoader, readProperties, StartupError } from 'vernal'
import { fallbacksOf, localeOf } from './locale.js'
import { compileMessage, losesApostrophe, type Message } from './message-format.js'
import { MessageSource } from './message-source.js'

export interface BundleOptions {
  readonly basenames: readonly string[]
  readonly encoding: string
  readonly cacheDuration: Duration | undefined
  readonly defaultLocale: string
}

interface Text {
  readonly raw: string
  readonly format: Message
}

/** One basename's texts by locale, with the base file under the empty one. */
type Bundle = Map<string, Map<string, Text>>

/** Reads every .properties bundle at start-up, so that a broken one is reported then and no locale causes a look-up. */
export class BundleMessageSource extends MessageSource {
  readonly #options: BundleOptions
  readonly #resources: ResourceLoader
  readonly #logger: Logger
  #bundles: readonly Bundle[]
  #loadedAt = performance.now()

  constructor(options: BundleOptions, resources: ResourceLoader, logger: Logger) {
    super()
    this.#options = options
    this.#resources = resources
    this.#logger = logger
    this.#bundles = options.basenames.map((basename) => this.#load(basename, (message) => logger.warn(message)))
    for (const basename of options.basenames.filter(
      (each, index) => each !== 'messages' && this.#bundles[index]?.size === 0,
    )) {
      logger.warn(`No message bundle was found for the basename "${basename}".`)
    }
  }

  getMessage(code: string, args: readonly unknown[], locale: string): string | undefined {
    this.#refresh()
    const text =
      this.#find(code, [...fallbacksOf(locale), '']) ?? this.#find(code, fallbacksOf(this.#options.defaultLocale))
    // As in Spring, a text without arguments is not a pattern, so its apostrophes stay.
    return args.length === 0 ? text?.raw : text?.format(args, localeOf(locale) ?? this.#options.defaultLocale)
  }

  #find(code: string, locales: readonly string[]): Text | undefined {
    for (const bundle of this.#bundles) {
      for (const locale of locales) {
        const text = bundle.get(locale)?.get(code)
        if (text) return text
      }
    }
    return undefined
  }

  #refresh(): void {
    const { cacheDuration, basenames } = this.#options
    if (!cacheDuration || cacheDuration.millis < 0 || performance.now() - this.#loadedAt < cacheDuration.millis) return
    try {
      this.#bundles = basenames.map((basename) => this.#load(basename, () => undefined))
    } catch (error) {
      this.#logger.warn(`The messages were not reloaded: ${error instanceof StartupError ? error.problem : error}`)
    }
    this.#loadedAt = performance.now()
  }

  #load(basename: string, warn: (message: string) => void): Bundle {
    const [, prefix = 'classpath:', written = ''] = /^(classpath:|file:)?(.*?)(\.properties)?$/s.exec(basename) ?? []
    const path = written.includes('/') ? written : written.replaceAll('.', '/')
    const name = path.slice(path.lastIndexOf('/') + 1).toLowerCase()
    const bundle: Bundle = new Map()
    // The application's folder is read last, so that its texts replace a starter's.
    for (const folder of this.#resources.findAll(prefix + path.slice(0, -name.length)).reverse()) {
      for (const file of readdirSync(folder).sort()) {
        const rest = file.toLowerCase().startsWith(name)
          ? /^(?:[_-](.+))?\.properties$/i.exec(file.slice(name.length))
          : null
        const locale = rest && (rest[1] === undefined ? '' : localeOf(rest[1]))
        if (typeof locale !== 'string') continue
        const texts = bundle.get(locale) ?? new Map<string, Text>()
        for (const [key, raw] of readProperties(join(folder, file), { encoding: this.#options.encoding, warn }))
          texts.set(key, textOf(raw, key, file, warn))
        bundle.set(locale, texts)
      }
    }
    return bundle
  }
}

function textOf(written: string, key: string, file: string, warn: (message: string) => void): Text {
  const raw = written.replaceAll('\\${', '${')
  // Only a text that takes arguments must be a valid pattern. Any other is left as it is, whoever passes some.
  if (!/\{\s*\d/.test(raw)) return { raw, format: () => raw.replaceAll("''", "'") }
  if (losesApostrophe(raw))
    warn(
      `The message "${key}" in ${file} has an apostrophe that will not be shown, and may hide an argument. Write it twice: ''.`,
    )
  try {
    return { raw, format: compileMessage(raw) }
  } catch (error) {
    throw new StartupError({
      code: 'INVALID_MESSAGE',
      problem: `The message "${key}" is not a valid pattern: ${(error as Error).message}.`,
      place: file,
      fix: "Correct it. Write '' for an apostrophe, and '{' for a brace that is text.",
    })
  }
}
