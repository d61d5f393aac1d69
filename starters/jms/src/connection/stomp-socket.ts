import { connect, isIP, type Socket } from 'node:net'
import { connect as connectTls } from 'node:tls'
import { type IStompSocket, StompSocketState } from '@stomp/stompjs'
import type { PemOptions } from 'vernal'
import { HeaderKeeper } from './exact-headers.js'

export interface SocketOptions {
  readonly host: string
  readonly port: number
  readonly tls: PemOptions | undefined
  /** Until the broker's first answer. */
  readonly timeoutMillis: number
  readonly heartbeatMillis: number
}

const GREETING_BYTES = 13

/** A TCP or TLS connection in the shape of the WebSocket that stompjs expects. */
export class StompSocket implements IStompSocket {
  readonly url = ''
  readyState: number = StompSocketState.CONNECTING
  onopen: IStompSocket['onopen']
  onmessage: IStompSocket['onmessage']
  onerror: IStompSocket['onerror']
  onclose: IStompSocket['onclose']
  readonly #socket: Socket
  #timer: NodeJS.Timeout

  constructor({ host, port, tls, timeoutMillis, heartbeatMillis }: SocketOptions) {
    const servername = isIP(host) ? undefined : host
    const socket = tls ? connectTls({ host, port, servername, ...tls }) : connect({ host, port })
    this.#socket = socket.setNoDelay()
    this.#timer = setTimeout(() => socket.destroy(new Error(`no answer within ${timeoutMillis} ms`)), timeoutMillis)
    socket.once(tls ? 'secureConnect' : 'connect', () => {
      this.readyState = StompSocketState.OPEN
      this.onopen?.()
    })
    socket.on('error', (error) => this.onerror?.(error))
    socket.on('close', () => {
      clearTimeout(this.#timer)
      this.readyState = StompSocketState.CLOSED
      this.onclose?.({})
    })
    const keeper = new HeaderKeeper()
    let greeting: string | undefined = ''
    socket.on('data', (chunk: Buffer) => {
      if (greeting !== undefined) greeting += chunk.toString('latin1', 0, GREETING_BYTES)
      if (greeting !== undefined && greeting.length >= GREETING_BYTES) {
        if (!/^(CONNECTED|ERROR)\r?\n/.test(greeting)) return void socket.destroy(new Error(strangerOf(greeting)))
        greeting = undefined
        clearTimeout(this.#timer)
        // stompjs beats only as often as it has promised, and ActiveMQ hangs up on a beat that is a moment late.
        this.#timer = setInterval(() => this.send('\n'), heartbeatMillis)
      }
      this.onmessage?.({ data: keeper.pass(chunk) })
    })
  }

  /** The frames of one turn of the event loop leave together. */
  send(data: string | ArrayBuffer): void {
    const socket = this.#socket
    if (!socket.writable) return
    if (socket.writableCorked === 0) {
      socket.cork()
      process.nextTick(() => socket.uncork())
    }
    socket.write(typeof data === 'string' ? data : new Uint8Array(data))
  }

  /** stompjs calls it once the broker has confirmed the goodbye, or has fallen silent. */
  close(): void {
    this.#socket.destroy()
  }
}

function strangerOf(greeting: string): string {
  return greeting.includes('ActiveMQ') ? "it answers in OpenWire, Java's protocol" : 'its answer is not STOMP'
}
