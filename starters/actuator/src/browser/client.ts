import { DASHBOARD_HEADER, type ServedEndpoint } from '../contract/page-data.js'

/** From the address bar, so that it is right behind any proxy. */
export const BASE_URL: string = location.origin + location.pathname.replace(/\/$/, '')

const TIMEOUT_MILLIS = 30_000
// The second keeps the security starter from answering with its login form or a password dialog.
const HEADERS = { [DASHBOARD_HEADER]: '1', 'x-requested-with': 'XMLHttpRequest', accept: 'application/json' }

/** A request that has failed. The status is 0 if there was no answer. */
export class Refusal extends Error {
  readonly status: number
  readonly url: string

  constructor(status: number, url: string, message: string) {
    super(message)
    this.status = status
    this.url = url
  }

  /** Whether asking again would only fill the application's logs. */
  get isFinal(): boolean {
    return this.status > 0 && this.status < 500
  }
}

/** Calls the operations of one endpoint. */
export class EndpointClient {
  readonly isWritable: boolean
  readonly #url: string

  constructor({ path, isWritable }: ServedEndpoint) {
    this.isWritable = isWritable
    this.#url = BASE_URL + path
  }

  /** `isAnswer` recognises a body that counts whatever its status, as that of health does. */
  read<Answer>(path: string = '', isAnswer?: (body: unknown) => boolean): Promise<Answer> {
    return send(this.#url + path, {}, isAnswer) as Promise<Answer>
  }

  async change(method: 'POST' | 'DELETE', path: string, body?: object): Promise<void> {
    const csrf = (await send(`${BASE_URL}?dashboard=csrf`, {})) as Record<string, string>
    const headers = { ...csrf, ...(method === 'POST' && { 'content-type': 'application/json' }) }
    await send(this.#url + path, { method, headers, body: body && JSON.stringify(body) })
  }
}

/** A browser would resolve these, and so call another operation than the one that is meant. */
export function segment(value: string): string {
  if (['', '.', '..'].includes(value)) throw new Error(`${JSON.stringify(value)} cannot be part of a path.`)
  return encodeURIComponent(value)
}

async function send(url: string, init: RequestInit, isAnswer?: (body: unknown) => boolean): Promise<unknown> {
  const headers = { ...HEADERS, ...init.headers }
  const signal = AbortSignal.timeout(TIMEOUT_MILLIS)
  const response = await fetch(url, { ...init, headers, signal, redirect: 'manual' }).catch(() => {
    throw new Refusal(0, url, 'The application does not answer.')
  })
  const status = response.type === 'opaqueredirect' ? 401 : response.status
  const body: unknown = await response.json().catch(() => undefined)
  if (response.ok || isAnswer?.(body)) return body
  const { message, detail } = Object(body)
  const said = typeof (detail ?? message) === 'string' ? (detail ?? message) : ''
  if (status === 401) throw new Refusal(status, url, 'This needs a login.')
  if (status === 403) throw new Refusal(status, url, `This is forbidden by the application's access rules. ${said}`)
  throw new Refusal(status, url, `The application answered with status ${status}. ${said}`)
}
