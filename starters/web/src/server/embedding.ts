import type { RequestListener } from 'node:http'
import type { FastifyPluginAsync, FastifyReply, FastifyRequest } from 'fastify'
import { addOuterPath } from '../http/outer-path.js'

/** Hands a host's requests over unread, once its own hooks have let them pass. */
export function pluginFor(handler: RequestListener): FastifyPluginAsync {
  return async function vernal(host) {
    const prefix = host.prefix.replace(/\/$/, '')
    const leadingSegments = new RegExp(`^(/[^/?]*){${prefix.split('/').length - 1}}/?`)
    const handOver = ({ raw }: FastifyRequest, reply: FastifyReply): void => {
      for (const [name, value] of Object.entries(reply.getHeaders())) reply.raw.setHeader(name, value ?? '')
      raw.url = raw.url?.replace(leadingSegments, '/')
      addOuterPath(raw, prefix)
      handler(raw, reply.hijack().raw)
    }
    host.removeAllContentTypeParsers()
    host.addContentTypeParser('*', (_request, _body, done) => done(null))
    host.all('/*', handOver)
    if (prefix) host.all('', handOver)
  }
}
