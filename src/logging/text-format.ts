import { printable } from '../diagnostics/wording.js'

const COLOURS: Readonly<Record<string, number>> = { trace: 90, debug: 90, info: 32, warn: 33, error: 31, fatal: 31 }
const DIM = 90
const CYAN = 36

/** Turns one of pino's JSON lines into a line for people. Only a stack trace spans several, and it is indented. */
export function formatAsText(json: string, colour: boolean): string {
  const { time, level, logger = '', msg = '', err, pid: _pid, ...fields } = JSON.parse(json)
  const paint = (code: number | undefined, text: string): string => (colour ? `\x1b[${code}m${text}\x1b[0m` : text)
  const moment = new Date(time)
  const clock = `${moment.toTimeString().slice(0, 8)}.${String(moment.getMilliseconds()).padStart(3, '0')}`
  const hasStack = typeof err?.stack === 'string'
  const extra = Object.entries(hasStack || err === undefined ? fields : { ...fields, err })
  const parts = [
    paint(DIM, clock),
    paint(COLOURS[level], printable(String(level)).toUpperCase().padStart(5)),
    paint(CYAN, `[${printable(String(logger))}]`),
    printable(typeof msg === 'string' ? msg : JSON.stringify(msg)),
    ...extra.map(([key, value]) => paint(DIM, printable(`${key}=${JSON.stringify(value)}`))),
  ]
  const stack: string[] = hasStack ? err.stack.split('\n').map((line: string) => `    ${printable(line)}`) : []
  return `${[parts.join(' '), ...stack].join('\n')}\n`
}
