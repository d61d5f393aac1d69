import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { parseYaml } from '../../config/formats/yaml.js'
import { Secrets } from '../../config/secrets.js'
import { DEFAULT_FOLDERS } from '../../config/sources/loader.js'
import { displayPath } from '../../diagnostics/source-place.js'
import { wideEncodingOf } from '../../resources/text-file.js'

/** The ways to read a file that give its bytes back, the byte-order mark included. */
const CODECS: Readonly<Record<string, { decode(bytes: Buffer): string; encode(text: string): Buffer }>> = {
  'utf-8': { decode: (bytes) => bytes.toString(), encode: (text) => Buffer.from(text) },
  'utf-16le': { decode: (bytes) => bytes.toString('utf16le'), encode: (text) => Buffer.from(text, 'utf16le') },
  'utf-16be': {
    decode: (bytes) => Buffer.from(bytes).swap16().toString('utf16le'),
    encode: (text) => Buffer.from(text, 'utf16le').swap16(),
  },
}

/** Adds comment lines to application.yml and changes no other byte. Where that cannot be done, it prints them. */
export function addComments(root: string, starter: string, lines: readonly string[]): void {
  if (lines.length === 0) return
  const path = applicationYaml(root)
  const changed = path && withComments(readFileSync(path), lines)
  if (path && changed) {
    writeFileSync(path, changed)
    console.log(`Noted the main keys of ${starter} in ${displayPath(path)}.`)
  } else {
    const reason = path ? `${displayPath(path)} was left as it is` : 'There is no application.yml'
    console.log(`${reason}. The main keys of ${starter} are:\n\n${lines.join('\n')}\n`)
  }
}

function applicationYaml(root: string): string | undefined {
  return DEFAULT_FOLDERS.toReversed()
    .map((folder) => join(root, folder))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) =>
      readdirSync(folder).flatMap((name) => (/^application\.ya?ml$/i.test(name) ? join(folder, name) : [])),
    )[0]
}

function withComments(bytes: Buffer, lines: readonly string[]): Buffer | undefined {
  const codec = CODECS[wideEncodingOf(bytes) ?? 'utf-8']
  if (!codec) return undefined
  try {
    const text = codec.decode(bytes)
    if (!codec.encode(text).equals(bytes)) return undefined
    const newline = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n'
    const block = lines.map((line) => line + newline).join('')
    if (text.includes(block)) return bytes
    const at = endOfFirstDocument(text)
    const head = text.slice(0, at)
    const ended = /(^\uFEFF?|[\r\n])$/.test(head) ? head : head + newline
    // A block scalar at the end may take a blank line, or even a line end, for its own.
    const candidates = [newline, ''].map((gap) => ended + gap + block + text.slice(at))
    const values = valuesIn(text)
    const safe = candidates.find((candidate) => isDeepStrictEqual(valuesIn(candidate), values))
    return safe === undefined ? undefined : codec.encode(safe)
  } catch {
    // The file does not parse, which starting the application reports.
    return undefined
  }
}

/** Later documents are for profiles. */
function endOfFirstDocument(text: string): number {
  const content = text.search(/^\uFEFF?[ \t]*(?!---|[#%\s\uFEFF])./m)
  const markers = [...text.matchAll(/^(---|\.\.\.)(?=\s|$)/gm)]
  return (content >= 0 && markers.find(({ index }) => index > content)?.index) || text.length
}

function valuesIn(written: string): unknown {
  const text = written.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n')
  const documents = parseYaml({ text, label: '', secrets: new Secrets(), warn: () => undefined })
  return documents.flat().map((entry) => [entry.name, entry.text])
}
