import send from '@fastify/send'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { findFileBelow } from './file-lookup.js'

/** Serves static files from folders, the first that has the file winning. */
export class ResourceHandler {
  readonly #folders: readonly string[]

  constructor(folders: readonly string[]) {
    this.#folders = folders
  }

  /** Resolves to whether there was such a file. `/` stands for the welcome page, index.html. */
  async serve(segments: readonly string[], request: FastifyRequest, reply: FastifyReply): Promise<boolean> {
    const file = await findFileBelow(this.#folders, segments.join('/') === '' ? ['index.html'] : segments)
    if (!file) return false
    const result = await send(request.raw, encodeURIComponent(file), { dotfiles: 'allow' })
    if (result.type !== 'file') throw new ResponseStatusException(result.statusCode)
    reply.code(result.statusCode).headers(result.headers).send(result.stream)
    return true
  }
}
