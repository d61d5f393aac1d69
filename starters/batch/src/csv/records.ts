import { FatalError } from '../errors.js'
import { type Block, countLines } from './text.js'

const DELIMITERS = [',', ';', '\t', '|']
const ENDS_UNCLOSED = 'has a quote that is never closed'
const PROBLEMS: Readonly<Record<string, string>> = {
  CSV_QUOTE_NOT_CLOSED: ENDS_UNCLOSED,
  INVALID_OPENING_QUOTE: 'has a quote inside a cell. Put the cell in quotes, and write its own quotes twice',
}

/** A row's cells, and the line that it begins on. */
export interface CsvRecord {
  readonly cells: string[]
  readonly line: number
  readonly progress: number
  readonly delimiter: string
}

export interface RecordOptions {
  readonly delimiter: string | undefined
  readonly skipLines: number
  readonly maxRecordSize: number
  /** Whether a first row is the header that is wanted. It decides between delimiters. */
  isHeader(cells: string[]): boolean
}

/** The rows that are not empty, some at a time. Those before a syntax error come before it is thrown. */
export async function* recordsOf(
  path: string,
  blocks: AsyncGenerator<Block>,
  options: RecordOptions,
): AsyncGenerator<CsvRecord[]> {
  const { maxRecordSize } = options
  const tooLong = `is longer than ${maxRecordSize} bytes (maxRecordSize), or ${ENDS_UNCLOSED}`
  try {
    const start = await startOf(blocks, options)
    let { line } = start
    const delimiter = options.delimiter ?? start.declared ?? delimiterOf(path, start.block.text, options)
    let records: CsvRecord[] = []
    let block: Block | undefined = start.block
    // The parser's own limit does not count delimiters.
    let unendedSize = 0
    let reached = 0
    const { parse } = await import('csv-parse')
    const parser = parse({
      delimiter,
      record_delimiter: '\n',
      trim: true,
      relax_column_count: true,
      max_record_size: maxRecordSize,
      on_record(cells: string[]): null {
        if (!cells.every(isBlank)) records.push({ cells, line, delimiter, progress: block?.progress ?? 1 })
        line += cells.reduce((count, cell) => count + countLines(cell), 1)
        unendedSize = 0
        return null
      },
    })
    // Errors come to the callbacks below as well.
    parser.on('error', () => undefined)
    for (;;) {
      const text = block?.text
      unendedSize += text?.length ?? 0
      const error = await new Promise<unknown>((done) =>
        text === undefined ? parser.end(done) : parser.write(text, done),
      )
      // A block is read whole, so its rows share the way through it.
      const [from, step] = [reached, ((block?.progress ?? 1) - reached) / records.length]
      yield records.map((record, at) => ({
        ...record,
        progress: at === records.length - 1 ? record.progress : from + step * (at + 1),
      }))
      reached = block?.progress ?? 1
      records = []
      const code = String(Object(error).code)
      if (code === 'CSV_MAX_RECORD_SIZE' || unendedSize > maxRecordSize)
        throw new FatalError(`${path} line ${line} ${tooLong}.`)
      if (error)
        throw new FatalError(
          `${path} line ${line} ${PROBLEMS[code] ?? `${ENDS_UNCLOSED}, or text after a closing one`}.`,
        )
      if (!block) return
      block = (await blocks.next()).value
    }
  } finally {
    await blocks.return(undefined)
  }
}

/** DOS ends a file with Ctrl-Z. */
function isBlank(cell: string): boolean {
  return cell === '' || cell === '\x1a'
}

/** Passes over what stands above the first row: Excel's `sep=`, the lines that are to be skipped, and empty ones. */
async function startOf(
  blocks: AsyncGenerator<Block>,
  { skipLines, maxRecordSize }: RecordOptions,
): Promise<{ block: Block; line: number; declared: string | undefined }> {
  let [text, progress, line, toSkip] = ['', 0, 1, skipLines]
  let declared: string | undefined
  for (; ; line++) {
    while (!text.includes('\n') && text.length <= maxRecordSize) {
      const { value } = await blocks.next()
      if (!value) break
      text += value.text
      progress = value.progress
    }
    text = text.replace(/^\uFEFF+/, '')
    const end = text.indexOf('\n')
    const first = text.slice(0, end)
    const named = line === 1 ? /^"?sep=(.)"?[,;\t ]*$/i.exec(first)?.[1] : undefined
    if (end < 0 || (!named && toSkip-- <= 0 && !/^[\s,;|]*$/.test(first)))
      return { block: { text, progress }, line, declared }
    declared ??= named
    text = text.slice(end + 1)
  }
}

function delimiterOf(path: string, text: string, { isHeader }: RecordOptions): string {
  const [first = ''] = text.replace(/"[^"]*"/g, (quoted) => quoted.replace(/[",;\t|\n]/g, ' ')).split('\n', 1)
  const found = DELIMITERS.filter((each) => first.includes(each))
  const [only = ',', other] = found.length > 1 ? found.filter((each) => isHeader(first.split(each))) : found
  if (found.length <= 1 || (!other && isHeader(first.split(only)))) return only
  const listed = found.map((each) => JSON.stringify(each)).join(' and ')
  throw new FatalError(
    `The first row of ${path} has ${listed}. Say which divides the cells with the option "delimiter".`,
  )
}
