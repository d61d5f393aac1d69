import type { Checkpoint } from '../store/job-instance.js'

const REDRAW_MILLIS = 100
const ERASE_LINE = '\r\x1b[K'

/** A terminal has one last line, so a second job at the same time reports in the log. */
let isLineTaken = false

export function countsOf({ read, written, filtered, skipped }: Checkpoint): string {
  return Object.entries({ read, written, filtered, skipped })
    .filter(([name, count]) => count > 0 || name === 'read' || name === 'written')
    .map(([name, count]) => `${count.toLocaleString('en')} ${name}`)
    .join(', ')
}

/** Shows how far a step has got: on a terminal in a line that is redrawn, and otherwise now and then in the log. */
export class Progress {
  readonly #label: string
  readonly #began = performance.now()
  readonly #timer: NodeJS.Timeout
  readonly #line: TerminalLine | undefined
  #checkpoint: Checkpoint | undefined
  #fraction: number | undefined

  constructor(label: string, logMillis: number, log: (message: string) => void) {
    this.#label = label
    const line = process.stdout.isTTY && process.env.TERM !== 'dumb' && !isLineTaken ? new TerminalLine() : undefined
    this.#line = line
    this.#timer = line
      ? setInterval(() => line.draw(this.#text()), REDRAW_MILLIS)
      : setInterval(() => log(this.#text()), logMillis)
    this.#timer.unref()
  }

  get elapsed(): string {
    return `${((performance.now() - this.#began) / 1000).toFixed(1)} s`
  }

  update(checkpoint: Checkpoint, fraction: number | undefined): void {
    this.#checkpoint = checkpoint
    this.#fraction = fraction
  }

  close(): void {
    clearInterval(this.#timer)
    this.#line?.close()
  }

  #text(): string {
    const percent = this.#fraction === undefined ? '' : `${Math.floor(this.#fraction * 100)}%, `
    return `${this.#label}: ${percent}${this.#checkpoint ? countsOf(this.#checkpoint) : 'running'}, ${this.elapsed}`
  }
}

/** The terminal's last line, which steps aside for whatever else the process prints. */
class TerminalLine {
  readonly #write = process.stdout.write.bind(process.stdout)
  readonly #restores: (() => void)[]
  #isShown = false
  #isMidLine = false

  constructor() {
    isLineTaken = true
    this.#restores = [process.stdout, process.stderr].filter(({ isTTY }) => isTTY).map((each) => this.#watch(each))
  }

  draw(text: string): void {
    if (this.#isMidLine) return
    // A line that wraps could not be erased.
    this.#write(ERASE_LINE + text.replace(/\p{Cc}/gu, ' ').slice(0, (process.stdout.columns || 80) - 1))
    this.#isShown = true
  }

  close(): void {
    this.#erase()
    for (const restore of this.#restores) restore()
    isLineTaken = false
  }

  #watch(stream: NodeJS.WriteStream): () => void {
    const { write } = stream
    const watching = (...args: unknown[]): boolean => {
      this.#erase()
      if (String(args[0]) !== '') this.#isMidLine = !String(args[0]).endsWith('\n')
      return Reflect.apply(write, stream, args)
    }
    stream.write = watching
    return () => {
      if (stream.write === watching) stream.write = write
    }
  }

  #erase(): void {
    if (this.#isShown) this.#write(ERASE_LINE)
    this.#isShown = false
  }
}
