import { displayPath } from '../../diagnostics/source-place.js'
import { readTextFile } from '../../resources/text-file.js'
import type { Source } from '../entry.js'
import { parseDotenv } from '../formats/dotenv.js'
import type { Format } from '../formats/format.js'
import { parseProperties } from '../formats/properties.js'
import { parseYaml } from '../formats/yaml.js'
import type { Secrets } from '../secrets.js'
import { readConfigTree } from './config-tree.js'
import type { FoundFile } from './location.js'

const FORMATS: Readonly<Record<string, Format>> = { '.properties': parseProperties, '.env': parseDotenv }

/** Reads and parses each file once, however often the loader comes back to it. */
export class ConfigFiles {
  readonly warnings: string[] = []
  readonly #root: string
  readonly #secrets: Secrets
  readonly #documents = new Map<string, Source[]>()

  constructor(root: string, secrets: Secrets) {
    this.#root = root
    this.#secrets = secrets
  }

  /** The files read so far, as reports name them. */
  get labels(): string[] {
    return [...this.#documents.keys()].map((path) => displayPath(path, this.#root))
  }

  documents(file: FoundFile): Source[] {
    const documents = this.#documents.get(file.path) ?? this.#read(file)
    this.#documents.set(file.path, documents)
    return documents
  }

  #read({ path, format }: FoundFile): Source[] {
    if (format === 'tree') return [readConfigTree(path, this.#root)]
    const label = displayPath(path, this.#root)
    const warn = (message: string): void => void this.warnings.push(message)
    const onLatin1 = (line: number): void =>
      warn(`${label}:${line} is not UTF-8, so the file was read as Latin-1. Save it as UTF-8 if that is wrong.`)
    const text = readTextFile(path, { label, onLatin1: format === '.properties' ? onLatin1 : undefined })
    return (FORMATS[format] ?? parseYaml)({ text, label, secrets: this.#secrets, warn })
  }
}
