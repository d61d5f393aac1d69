import { once } from 'node:events'
import { request } from 'node:http'
import { WebMvcConfigurer, WebServer } from '@vernal/starter-web'
import { Component, run } from 'vernal'
import { closeAfterTest } from '../../../test/support/boot.js'
import { sandbox } from '../../../test/support/sandbox.js'

export { eventually as until } from '../../../test/support/eventually.js'

export const BROWSER = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' }

/** Starts a server on a free loopback port. The result sends a request with its path exactly as given. */
export async function serve(components = [], { files, yml, packages = [], args = [], ...options } = {}) {
  const root =
    options.root ?? sandbox({ ...files, 'config/application.yml': yml ?? '' }, ['@vernal/starter-web', ...packages])
  const defaultProperties = { server: { port: 0, address: '127.0.0.1' }, 'vernal.main.banner-mode': 'off' }
  const app = closeAfterTest(
    await run({ components, env: {}, args, defaultProperties, ...options, root, manageProcess: false }),
  )
  const { port, url } = app.get(WebServer)

  const open = (path, { method = 'GET', headers } = {}) =>
    request({ host: '127.0.0.1', port, path, method, headers, agent: false })

  async function send(path, { method, headers, body, json, form } = {}) {
    const [type, payload] =
      json !== undefined
        ? ['application/json', JSON.stringify(json)]
        : form !== undefined
          ? ['application/x-www-form-urlencoded', form]
          : [undefined, body]
    const length = payload !== undefined &&
      !headers?.['transfer-encoding'] && { 'content-length': Buffer.byteLength(payload) }
    const outgoing = open(path, {
      method: method ?? (payload === undefined ? 'GET' : 'POST'),
      headers: { ...(type && { 'content-type': type }), ...length, ...headers },
    })
    const [response] = await once(outgoing.end(payload), 'response')
    outgoing.on('error', () => {})
    const bytes = Buffer.concat(await response.toArray())
    const text = bytes.toString()
    const contentType = response.headers['content-type']?.split(';')[0]
    return {
      status: response.statusCode,
      headers: response.headers,
      type: contentType,
      bytes,
      text,
      json: /[/+]json$/.test(contentType) && text ? JSON.parse(text) : undefined,
    }
  }
  return Object.assign(send, { app, root, port, url, open })
}

let configurers = 0

/** A `WebMvcConfigurer` bean with these hooks. */
export function configurer(hooks) {
  class Configurer extends WebMvcConfigurer {}
  Object.assign(Configurer.prototype, hooks)
  Component(`configurer${configurers++}`)(Configurer)
  return Configurer
}
