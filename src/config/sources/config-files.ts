import { displayPath } from '../../diagnostics/source-place.js'
import { readTextFile } from '../../resources/text-file.js'
import type { Source } from '../entry.js'
import { parseDotenv } from '../formats/dotenv.js'
import type { ConfigFile, Format } from '../formats/format.js'
import { parseProperties } from '../formats/properties.js'
import { parseYaml } from '../formats/yaml.js'
import { Secrets } from '../secrets.js'
import { readConfigTree } from './config-tree.js'
import type { FoundFile } from './location.js'

const FORMATS: Readonly<Record<string, Format>> = { '.properties': parseProperties, '.env': parseDotenv }

/** Reads and parses each file once, however often the loader comes back to it. */
export class ConfigFiles {
  readonly warnings: string[] = []
  /** The variables that were read as documents. */
  readonly variables = new Set<string>()
  readonly #root: string
  readonly #secrets: Secrets
  readonly #documents = new Map<string, Source[]>()

  constructor(root: string, secrets: Secrets) {
    this.#root = root
    this.#secrets = secrets
  }

  /** The files read so far, as reports name them. */
  get labels(): string[] {
    return this.paths.map((path) => displayPath(path, this.#root))
  }

  get paths(): string[] {
    return [...this.#documents.keys()].filter((path) => !this.variables.has(path))
  }

  documents(file: FoundFile): Source[] {
    const documents = this.#documents.get(file.path) ?? this.#read(file)
    this.#documents.set(file.path, documents)
    return documents
  }

  #read({ path, format, text }: FoundFile): Source[] {
    if (format === 'tree') return [readConfigTree(path, this.#root)]
    const warn = (message: string): void => void this.warnings.push(message)
    if (text !== undefined) {
      this.variables.add(path)
      const file = { label: `env:${path}`, secrets: this.#secrets, warn }
      return (FORMATS[format] ?? parseYaml)({ ...file, text: text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n') })
    }
    return readDocuments({ path, format }, { label: displayPath(path, this.#root), secrets: this.#secrets, warn })
  }
}

function readDocuments({ path, format }: FoundFile, file: Omit<ConfigFile, 'text'>, encoding?: string): Source[] {
  const { label, warn } = file
  const onLatin1 = (line: number): void =>
    warn(`${label}:${line} is not UTF-8, so the file was read as Latin-1. Save it as UTF-8 if that is wrong.`)
  const text = readTextFile(path, { label, encoding, onLatin1: format === '.properties' ? onLatin1 : undefined })
  return (FORMATS[format] ?? parseYaml)({ ...file, text })
}

/** Reads a .properties file, such as a message bundle, with its keys and values as they are written. */
export function readProperties(
  path: string,
  options: { readonly encoding?: string; warn?(message: string): void } = {},
): Map<string, string> {
  const file = {
    label: displayPath(path),
    secrets: new Secrets(),
    warn: (message: string): void => options.warn?.(message),
  }
  const entries = readDocuments({ path, format: '.properties' }, file, options.encoding).flat()
  return new Map(entries.map(({ name, text }) => [name, text]))
}
