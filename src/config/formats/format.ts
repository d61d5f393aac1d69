import { failure, type StartupError } from '../../diagnostics/startup-error.js'
import { printable } from '../../diagnostics/wording.js'
import type { Source } from '../entry.js'
import { MASK, maskCredentials, type Secrets } from '../secrets.js'

/** A file's decoded text, with `\n` for every line end. */
export interface ConfigFile {
  readonly text: string
  readonly label: string
  readonly secrets: Secrets
  warn(message: string): void
}

/** Turns a file into its documents. */
export type Format = (file: ConfigFile) => Source[]

const KEY_AND_VALUE = /^(\s*(?:- +|export +)?["']?([\w.[\]/-]+)["']?\s*[:=]\s*)(.*)$/
const MAX_SHOWN_CHARACTERS = 160

/** A report that quotes the offending line, without its value if that may be a secret. */
export function syntaxError(file: ConfigFile, line: number, cause: string, fix: string): StartupError {
  const shown = safeLine(file, line)
  const quote = shown.trim() && `\n\n${line} | ${printable(shown.slice(0, MAX_SHOWN_CHARACTERS))}`
  return failure('CONFIG_SYNTAX', { problem: `${cause}${quote}`, place: `${file.label}:${line}`, fix })
}

function safeLine({ text, secrets }: ConfigFile, line: number): string {
  const lines = text.split('\n', line)
  const shown = lines.pop() ?? ''
  const [, head, key = '', value = ''] = KEY_AND_VALUE.exec(shown.slice(0, 4096)) ?? []
  const indent = indentOf(shown)
  // A line without a key may continue a secret from the line above.
  if (head === undefined) return shown.trim() && shown.slice(0, indent) + MASK
  if (enclosingKeys(lines, indent).some((name) => secrets.maySignalSecret(name))) return shown.slice(0, indent) + MASK
  const names = [key, ...(value.match(/[\w.-]+(?=["']?\s*[:=])/g) ?? [])]
  return value && names.some((name) => secrets.maySignalSecret(name))
    ? head + MASK
    : maskCredentials(shown.slice(0, 4096))
}

function enclosingKeys(linesAbove: readonly string[], indent: number): string[] {
  const keys: string[] = []
  let depth = indent
  for (const line of linesAbove.toReversed()) {
    const key = KEY_AND_VALUE.exec(line.slice(0, 4096))?.[2]
    if (key === undefined || indentOf(line) >= depth) continue
    depth = indentOf(line)
    keys.push(key)
  }
  return keys
}

function indentOf(line: string): number {
  return line.length - line.trimStart().length
}

/** In line-based formats a repeated key is legal and the last one counts, but it is rarely meant. */
export function warnOfRepeatedKeys(file: ConfigFile, entries: Source): void {
  const origins = new Map<string, string>()
  for (const { name, origin } of entries) {
    const earlier = origins.get(name)
    if (earlier) file.warn(`${name} is set at ${earlier} and again at ${origin}; the last one counts.`)
    origins.set(name, origin)
  }
}
