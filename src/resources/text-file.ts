import { isUtf8 } from 'node:buffer'
import { readFileSync, statSync } from 'node:fs'
import { failure, type StartupError } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'

const MAX_FILE_BYTES = 4 * 1024 * 1024

export interface TextFileOptions {
  /** How reports name the file. */
  readonly label: string
  /** The encoding of a file that has no byte-order mark, if it is not UTF-8. */
  readonly encoding?: string | undefined
  readonly keepLineEnds?: boolean | undefined
  /** Allows ISO-8859-1, as .properties files do, and is told when the file was read that way. */
  readonly onLatin1?: ((line: number) => void) | undefined
}

/** Reads a file that a person saved: in any Unicode encoding, with or without a mark, with any line ends. */
export function readTextFile(path: string, options: TextFileOptions): string {
  return decodeText(readBytes(path, options.label), options)
}

/** As `readTextFile`, for what was piped in. */
export function decodeText(bytes: Buffer, options: TextFileOptions): string {
  const text = decode(bytes, options).replace(/^\uFEFF+/, '')
  return options.keepLineEnds ? text : text.replace(/\r+\n|\r/g, '\n')
}

export function readBytes(path: string, label: string): Buffer {
  const refuse = (reason: string, fix: string): StartupError =>
    failure('UNREADABLE_FILE', { problem: `${label} cannot be read: ${reason}.`, place: label, fix })
  let reason: string
  try {
    const stats = statSync(path)
    if (stats.isFile() && stats.size <= MAX_FILE_BYTES) return readFileSync(path)
    reason = stats.isFile() ? `it has ${stats.size} bytes, and the limit is 4 MiB` : 'it is not a regular file'
  } catch (error) {
    throw refuse(messageOf(error), 'Check that the file exists and that this user may read it.')
  }
  throw refuse(reason, 'Use a text file of at most 4 MiB.')
}

function decode(bytes: Buffer, { label, encoding, onLatin1 }: TextFileOptions): string {
  const refuse = (reason: string, line?: number): StartupError =>
    failure('UNREADABLE_FILE', {
      problem: `The encoding of ${label} cannot be told: ${reason}.`,
      place: line ? `${label}:${line}` : label,
      fix: 'Save the file as UTF-8.',
    })

  const wide = wideEncodingOf(bytes)
  if (encoding && !/^utf-?8$/i.test(encoding) && !wide && bytes.toString('hex', 0, 3) !== 'efbbbf') {
    const text = decodeStrictly(bytes, encoding)
    if (text !== undefined) return text
    throw failure('UNREADABLE_FILE', {
      problem: `${label} cannot be read as ${encoding}.`,
      place: label,
      fix: 'Save it as UTF-8, or name its real encoding.',
    })
  }
  if (wide || isUtf8(bytes)) {
    const text = wide ? decodeWide(bytes, wide) : bytes.toString('utf8')
    if (text === undefined) throw refuse(`it starts like ${wide?.toUpperCase()}, but is not valid in it`)
    // PowerShell's >> appends UTF-16 to a UTF-8 file.
    const nul = text.indexOf('\0')
    if (nul >= 0) throw refuse('it has NUL characters, so it is binary or mixes encodings', lineAt(text, nul))
    return text
  }

  const latin1 = bytes.toString('latin1')
  const line = latin1.split(/\r\n?|\n/).findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1
  if (!onLatin1) throw refuse(`line ${line} is not valid UTF-8`, line)
  if (!isPlausibleLatin1(latin1)) throw refuse(`line ${line} is not UTF-8, and the text does not read as Latin-1`, line)
  onLatin1(line)
  return latin1
}

type WideEncoding = 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be'

/** Goes by the byte-order mark, or else by the zero bytes of a first character in ASCII. */
export function wideEncodingOf(bytes: Buffer): WideEncoding | undefined {
  const start = bytes.toString('hex', 0, 4)
  if (/^(fffe|..00)0000/.test(start)) return 'utf-32le'
  if (/^0000(feff|00)/.test(start)) return 'utf-32be'
  if (/^(fffe|..00)/.test(start)) return 'utf-16le'
  if (/^(feff|00)/.test(start)) return 'utf-16be'
  return undefined
}

function decodeStrictly(bytes: Buffer, encoding: string): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true })
    // In one piece, some Node releases take a short cut that misreads Windows-1252.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch {
    return undefined
  }
}

function decodeWide(bytes: Buffer, encoding: WideEncoding): string | undefined {
  if (encoding.startsWith('utf-16')) return decodeStrictly(bytes, encoding)
  try {
    let text = ''
    for (let at = 0; at < bytes.length; at += 4) {
      text += String.fromCodePoint(encoding === 'utf-32le' ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at))
    }
    return text
  } catch {
    return undefined
  }
}

/** Western text has accents scattered among ASCII letters. Other code pages, and UTF-8 mixed in, look different. */
function isPlausibleLatin1(text: string): boolean {
  const notLatin1 = /[\0\x80-\x9f]|[\xa1-\xff]{4}|[\xc2\xc3][\xa0-\xbf]|^\xef\xbb\xbf/
  const wordWithoutAscii = /(?<![a-z\xa1-\xff])[\xa1-\xff]{2,}(?![a-z\xa1-\xff])/i
  return !notLatin1.test(text) && !wordWithoutAscii.test(text)
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length
}
