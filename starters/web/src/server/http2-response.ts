import { validateHeaderName, validateHeaderValue } from 'node:http'
import type { Http2ServerResponse } from 'node:http2'

function check(name: string, value: unknown): void {
  validateHeaderName(name)
  for (const each of [value].flat()) validateHeaderValue(name, each as string)
}

/** A response that throws for a bad header, as HTTP/1.1's does. Node's own garbles it, or resets the stream. */
export function strictHttp2Response(): typeof Http2ServerResponse {
  const { Http2ServerResponse: Lenient } = process.getBuiltinModule('node:http2')
  class StrictResponse extends Lenient {
    override setHeader(name: string, value: number | string | readonly string[]): void {
      check(name, value)
      super.setHeader(name, value)
    }

    override writeHead(status: number, ...rest: unknown[]): this {
      const headers = rest.find((each) => typeof each === 'object' && each !== null) ?? {}
      if (!Array.isArray(headers)) for (const [name, value] of Object.entries(headers)) check(name, value)
      return Reflect.apply(super.writeHead, this, [status, ...rest])
    }
  }
  return StrictResponse as typeof Http2ServerResponse
}
