// stompjs trims the value of a header, drops its carriage returns, and reads the \\n of C:\\new as a line end. So a
// message that it would misread gets one more header on its way from the socket, which holds the others in base64.

import type { StompHeaders } from '@stomp/stompjs'

const EXACT = 'vernal-exact-headers'
const MISREAD = /\\\\|\r|:[^\S\n]|[^\S\n](\n|$)/
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', c: ':', '\\': '\\' }
const NOTHING: Buffer = Buffer.alloc(0)
const LINE_END = 10

/** Follows the frames in the bytes of one connection. */
export class HeaderKeeper {
  #unfinishedHead = NOTHING
  /** How many bytes of a body come before the NUL that ends it can. Absent between frames. */
  #toSkip: number | undefined

  /** Gives what stompjs should read in place of this chunk. */
  pass(chunk: Buffer): Buffer {
    const bytes = this.#unfinishedHead.length > 0 ? Buffer.concat([this.#unfinishedHead, chunk]) : chunk
    const parts: Buffer[] = []
    let [passed, at] = [0, 0]
    while (at < bytes.length) {
      if (this.#toSkip !== undefined) {
        const end = bytes.indexOf(0, Math.min(at + this.#toSkip, bytes.length))
        this.#toSkip = end < 0 ? Math.max(at + this.#toSkip - bytes.length, 0) : undefined
        at = end < 0 ? bytes.length : end + 1
      } else if (bytes[at] === LINE_END) at++
      else {
        const end = bytes.indexOf('\n\n', at)
        if (end < 0) break
        const head = bytes.toString('utf8', at, end)
        if (head.startsWith('MESSAGE\n') && (MISREAD.test(head) || head.includes(EXACT))) {
          const added = `MESSAGE\n${EXACT}:${bytes.toString('base64', at, end)}`
          parts.push(bytes.subarray(passed, at), Buffer.from(added))
          passed = at + 'MESSAGE'.length
        }
        this.#toSkip = Number(/\ncontent-length:(\d+)/.exec(head)?.[1] ?? 0)
        at = end + 2
      }
    }
    this.#unfinishedHead = at < bytes.length ? bytes.subarray(at) : NOTHING
    return parts.length > 0 ? Buffer.concat([...parts, bytes.subarray(passed, at)]) : bytes.subarray(0, at)
  }
}

/** A message's headers as the broker has sent them. */
export function exactHeaders(read: StompHeaders): StompHeaders {
  const head = read[EXACT]
  if (head === undefined) return read
  const [_command, ...lines] = Buffer.from(head, 'base64').toString().split('\n')
  return Object.fromEntries(
    lines.map((line) => {
      const colon = line.indexOf(':')
      return [line.slice(0, colon), line.slice(colon + 1).replace(/\\([nrc\\])/g, (_all, name) => ESCAPES[name] ?? '')]
    }),
  )
}
