import { currentSpelling } from './aliases.js'
import { formatKey, type KeyPath, parseName } from './key.js'

/** One value as a source gave it: still text, with the place it came from. */
export interface Entry {
  readonly path: KeyPath
  /** The key as it was written. */
  readonly name: string
  readonly text: string
  /** `config/application.yml:3`, `environment variable SERVER_PORT`… */
  readonly origin: string
  /** Variables are set for many programs, so one that fits no key is no mistake. */
  readonly kind: 'default' | 'file' | 'variable' | 'flag'
  /** Set for YAML's `[]`, `{}` and null, whose text is empty. */
  readonly empty?: 'list' | 'map' | 'null'
  /** The text holds no placeholders, whatever it looks like. */
  readonly literal?: boolean
  /** Whether `${NAME:-default}` and its kin mean what they do in a shell. */
  readonly isShell?: boolean
  readonly secret?: boolean
  /** A mounted file that holds no text. */
  readonly binary?: boolean
  /** A flag that was given without `=value`. */
  readonly bare?: boolean
  /** The line, if it reads like `port:8080`, which YAML takes for text. */
  readonly missingSpaceAt?: string
}

/** The entries of one document, of the environment, or of the command line. */
export type Source = readonly Entry[]

export function entryAt(path: KeyPath, details: Omit<Entry, 'path' | 'name'> & { name?: string }): Entry {
  return { name: formatKey(path), ...details, path: currentSpelling(path, details.text === '') }
}

export function entryNamed(name: string, details: Omit<Entry, 'path' | 'name'>): Entry {
  return entryAt(parseName(name), { ...details, name })
}
