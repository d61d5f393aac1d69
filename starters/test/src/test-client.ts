import { Readable } from 'node:stream'
import type { WebServer } from '@vernal/starter-web'
import type { TestUser } from './test-user.js'

/** What `fetch` takes, two short ways to give a body, and a user. With a body, the method is POST unless you name one. */
export interface TestRequestInit extends RequestInit {
  /** Sent as JSON. */
  readonly json?: unknown
  /** Sent as a URL-encoded form. */
  readonly form?: Readonly<Record<string, string>>
  /** Who makes this one request, under the security starter. It needs no password and no CSRF token. */
  readonly user?: string | TestUser
}

const WITHOUT_BODY = [204, 205, 304]

/** Sends requests to a server's port if it has one, and otherwise in process. It keeps cookies, and follows no redirect. */
export class TestClient {
  readonly #server: WebServer
  readonly #cookies = new Map<string, string>()

  constructor(server: WebServer) {
    this.#server = server
  }

  async fetch(path: string, init: TestRequestInit = {}): Promise<Response> {
    if (!path.startsWith('/'))
      throw new TypeError(`A test request needs a path that starts with a slash, not "${path}".`)
    const request = this.#requestFor(path, init)
    const response = this.#server.url ? await fetch(request) : await this.#inject(request)
    for (const cookie of response.headers.getSetCookie()) {
      const [pair = '', name = ''] = /^([^=]*)[^;]*/.exec(cookie) ?? []
      const expires = Date.parse(/; *expires=([^;]+)/i.exec(cookie)?.[1] ?? '')
      if (/; *max-age=(0|-)/i.test(cookie) || expires < Date.now()) this.#cookies.delete(name)
      else this.#cookies.set(name, pair)
    }
    return response
  }

  #requestFor(path: string, { json, form, ...init }: TestRequestInit): Request {
    const headers = new Headers(init.headers)
    const body = json !== undefined ? JSON.stringify(json) : form ? new URLSearchParams(form) : init.body
    if (json !== undefined && !headers.has('content-type')) headers.set('content-type', 'application/json')
    if (this.#cookies.size > 0 && !headers.has('cookie')) headers.set('cookie', [...this.#cookies.values()].join('; '))
    const method = init.method ?? (body === undefined || body === null ? 'GET' : 'POST')
    return new Request((this.#server.url ?? 'http://localhost') + path, {
      redirect: 'manual',
      ...init,
      method,
      headers,
      body,
    })
  }

  async #inject(request: Request): Promise<Response> {
    const { pathname, search } = new URL(request.url)
    const answer = await this.#server.fastify.inject({
      method: request.method as 'GET',
      url: pathname + search,
      headers: Object.fromEntries(request.headers),
      payload: request.body ? Buffer.from(await request.arrayBuffer()) : undefined,
      // An event stream has no end to wait for.
      payloadAsStream: true,
      signal: request.signal,
    })
    const headers = Object.entries(answer.headers).flatMap(([name, values]) =>
      [values ?? []].flat().map((value): [string, string] => [name, String(value)]),
    )
    const hasBody = request.method !== 'HEAD' && !WITHOUT_BODY.includes(answer.statusCode)
    const body = hasBody ? (Readable.toWeb(answer.stream()) as ReadableStream) : null
    return new Response(body, { status: answer.statusCode, statusText: answer.statusMessage, headers })
  }
}
