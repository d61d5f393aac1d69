import { isAscii } from 'node:buffer'
import { open } from 'node:fs/promises'
import { FatalError } from '../errors.js'

const BLOCK_BYTES = 16 * 1024
const ONE_BYTE_EACH = /^(windows-125|iso-8859|macintosh)/

/** A piece of a file's text, and how much of the file is read with it. */
export interface Block {
  readonly text: string
  readonly progress: number
}

/** A file's text, however it was saved, with `\n` for its line ends. */
export async function* blocksOf(path: string, encoding: string | undefined): AsyncGenerator<Block> {
  const file = await open(path).catch((cause) => {
    throw new FatalError(`${path} cannot be opened: ${cause.message}`, { cause })
  })
  try {
    const before = await file.stat()
    if (!before.isFile()) throw new FatalError(`${path} is not a file that could be read again after a failure.`)
    const buffer = Buffer.alloc(BLOCK_BYTES)
    let decoder: Decoder | undefined
    for (let offset = 0, isAtEnd = false; !isAtEnd; ) {
      const { bytesRead } = await file.read(buffer, 0, BLOCK_BYTES, offset)
      const { size, mtimeMs } = await file.stat()
      if (size !== before.size || mtimeMs !== before.mtimeMs)
        throw new FatalError(`${path} has changed while it was read. Run the job again once the file is complete.`)
      const bytes = buffer.subarray(0, bytesRead)
      offset += bytesRead
      isAtEnd = bytesRead === 0
      decoder ??= new Decoder(path, bytes, encoding)
      yield { text: decoder.decode(bytes), progress: size === 0 ? 1 : offset / size }
    }
  } finally {
    await file.close()
  }
}

export function countLines(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++
  return count
}

class Decoder {
  readonly #path: string
  readonly #decoder: InstanceType<typeof TextDecoder>
  /** Any bytes are valid in a code page, so UTF-8 would come out garbled with no error. */
  #mayBeUtf8: boolean
  #line = 1
  #heldBack = ''

  constructor(path: string, start: Buffer, given: string | undefined) {
    const hex = start.toString('hex', 0, 4)
    if (/^(504b0304|d0cf11e0|1f8b)/.test(hex))
      throw new FatalError(`${path} is a workbook or an archive, not text. Save or unpack it as CSV.`)
    if (/^(fffe0000|0000|..000000)/.test(hex)) throw new FatalError(`${path} is UTF-32 or binary. Save it as UTF-8.`)
    const wide = /^(fffe|..00)/.test(hex) ? 'utf-16le' : /^(feff|00)/.test(hex) ? 'utf-16be' : undefined
    this.#path = path
    this.#decoder = new TextDecoder(hex.startsWith('efbbbf') ? 'utf-8' : (wide ?? given), { fatal: true })
    this.#mayBeUtf8 = ONE_BYTE_EACH.test(this.#decoder.encoding)
  }

  /** No bytes stand for the end of the file. */
  decode(bytes: Buffer): string {
    const { encoding } = this.#decoder
    if (this.#mayBeUtf8 && !isAscii(bytes)) {
      const asUtf8 = lossy(bytes, 'utf-8')
      if (!asUtf8.includes('\uFFFD') && /\P{ASCII}/u.test(asUtf8))
        throw new FatalError(`${this.#path} is UTF-8, not ${encoding}. Take the option "encoding" away.`)
      this.#mayBeUtf8 = false
    }
    let text: string
    try {
      text = this.#heldBack + this.#decoder.decode(bytes, { stream: bytes.length > 0 })
    } catch {
      // The block may begin in the middle of a character.
      const [valid = ''] = (this.#heldBack + lossy(bytes, encoding).replace(/^\uFFFD+/, '')).split('\uFFFD')
      throw this.#refuse(
        withPlainLineEnds(valid),
        `is not valid ${encoding.toUpperCase()}. Save the file as "CSV UTF-8", or name its encoding, such as encoding: 'windows-1252'`,
      )
    }
    // The next block may begin with the rest of a line end.
    this.#heldBack = bytes.length === 0 ? '' : text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : ''
    text = withPlainLineEnds(text.slice(0, text.length - this.#heldBack.length))
    if (text.includes('\0'))
      throw this.#refuse(
        text.slice(0, text.indexOf('\0')),
        'has a NUL character, so the file is binary or mixes encodings',
      )
    this.#line += countLines(text)
    return text
  }

  #refuse(textBefore: string, problem: string): Error {
    return new FatalError(`${this.#path} line ${this.#line + countLines(textBefore)} ${problem}.`)
  }
}

function withPlainLineEnds(text: string): string {
  return text.replace(/\r\r?\n|\r/g, '\n')
}

function lossy(bytes: Buffer, encoding: string): string {
  return new TextDecoder(encoding).decode(bytes, { stream: true })
}
