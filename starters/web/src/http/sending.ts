import type { ServerHttp2Stream } from 'node:http2'
import type { FastifyReply } from 'fastify'
import { encodeDisposition } from './content-disposition.js'

const SEND_CALLED = Symbol('sendCalled')

type Tracked = FastifyReply & { [SEND_CALLED]?: boolean }

function trackedSend(this: Tracked, payload?: unknown): FastifyReply {
  this[SEND_CALLED] = true
  try {
    encodeDisposition(this)
    return Object.getPrototypeOf(this).send.call(this, payload)
  } catch (error) {
    // Nothing has left, as after a header that Node refuses, so an error page still can.
    forgetAnswer(this)
    throw error
  }
}

/**
 * To be called before a user's code gets the reply. Fastify's `reply.sent` stays false while a stream or an
 * asynchronous hook is under way, so it cannot tell whether that code has answered.
 */
export function watchSending(reply: FastifyReply): FastifyReply {
  if ((reply as Tracked)[SEND_CALLED] === undefined) {
    ;(reply as Tracked)[SEND_CALLED] = false
    reply.send = trackedSend
  }
  return reply
}

export function isAnswered(reply: FastifyReply): boolean {
  return (reply as Tracked)[SEND_CALLED] === true || reply.sent || reply.raw.headersSent
}

/** For when what was sent has failed before any of it left. */
export function forgetAnswer(reply: FastifyReply): void {
  if ((reply as Tracked)[SEND_CALLED]) (reply as Tracked)[SEND_CALLED] = false
}

/** Holds the next `send` back until `work` is done. It costs nothing to the requests that never call this. */
export function beforeSending(
  reply: FastifyReply,
  work: () => void | Promise<void>,
  onError: (error: unknown) => void,
): void {
  const { send } = watchSending(reply)
  reply.send = (payload?: unknown): FastifyReply => {
    reply.send = send
    ;(reply as Tracked)[SEND_CALLED] = true
    const fail = (error: unknown): void => {
      forgetAnswer(reply)
      Object(payload).destroy?.()
      onError(error)
    }
    try {
      const pending = work()
      if (pending) pending.then(() => void reply.send(payload)).catch(fail)
      else reply.send(payload)
    } catch (error) {
      fail(error)
    }
    return reply
  }
}

/** Calls back once, when the response has ended or the client has left. */
export function whenClosed(reply: FastifyReply, callback: (aborted: boolean) => void): void {
  const { raw } = reply
  const settle = (): void =>
    callback(!raw.writableEnded || (raw.destroyed && !raw.writableFinished && raw.socket !== null))
  const stream = http2StreamOf(reply)
  if (raw.closed || raw.destroyed || stream?.destroyed) queueMicrotask(settle)
  // HTTP/2's response to a HEAD does not close until it has been ended, even if the client has left.
  else if (stream && reply.request.method === 'HEAD') stream.once('close', settle)
  else raw.once('close', settle)
}

/** Whether nothing more can reach the client. Under HTTP/2, only the stream knows. */
export function isClosed(reply: FastifyReply): boolean {
  const stream = http2StreamOf(reply)
  return stream ? stream.closed || stream.destroyed : reply.raw.closed || reply.raw.destroyed
}

function http2StreamOf({ raw }: FastifyReply): ServerHttp2Stream | undefined {
  return (raw as { stream?: ServerHttp2Stream }).stream
}

/** Adds a request header to the response's Vary, unless it is there. */
export function addVary(reply: FastifyReply, header: string): void {
  const current = reply.getHeader('vary')
  if (current === undefined) reply.header('vary', header)
  else if (
    !String(current)
      .toLowerCase()
      .split(/\s*,\s*/)
      .includes(header.toLowerCase())
  )
    reply.header('vary', `${current}, ${header}`)
}
