import type { FastifyInstance, FastifyReply, FastifyRequest, HTTPMethods } from 'fastify'
import type { Application, BeanInfo, Class, Logger } from 'vernal'
import { argumentResolvers } from '../binding/arguments.js'
import type { JsonHttpMessageConverter } from '../converters/json-converter.js'
import type { ErrorController } from '../errors/error-controller.js'
import { type Action, andThen, catching } from '../http/action.js'
import { rawPathOf, segmentsOf } from '../http/request-path.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import type { Mountable } from '../server/web-server.js'
import type { ResourceHandler } from '../static/resource-handler.js'
import type { ViewResolver } from '../views/view.js'
import { controllers, listOf, mappings, responseBodies, responseStatuses } from './decorators.js'
import { joinPaths, PathPattern } from './path-pattern.js'

export interface DispatcherParts {
  readonly application: Application
  readonly json: JsonHttpMessageConverter
  readonly viewResolvers: readonly ViewResolver[]
  readonly resources: ResourceHandler
  readonly errors: ErrorController | undefined
  readonly logger: Logger
}

/** Puts controller methods on native Fastify routes, with static files and error responses behind them. */
export class Dispatcher implements Mountable {
  readonly #parts: DispatcherParts

  constructor(parts: DispatcherParts) {
    this.#parts = parts
  }

  async mount(fastify: FastifyInstance): Promise<void> {
    const guarded = (action: Action): Action => {
      const safe = catching(action, (...failure) => this.refuse(...failure))
      return (request, reply) => void safe(request, reply)
    }
    fastify.setErrorHandler((...failure) => this.refuse(...failure))
    fastify.setNotFoundHandler(guarded((request, reply) => this.#serveFile(request, reply)))
    for (const bean of this.#parts.application.beans) {
      const controller = typeof bean.type === 'function' && controllers.find(bean.type)
      if (!controller) continue
      const type = bean.type as Class
      const base = listOf(controller.path ?? mappings.find(type)?.[0]?.path)[0] ?? ''
      for (const [name, declared] of mappings.members(type)) {
        for (const { path = '', method = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] } of declared) {
          for (const each of listOf(path)) {
            const url = new PathPattern(joinPaths(base, each)).text.replace(/\{(\w+)\}/g, ':$1')
            fastify.route({ url, method: method as HTTPMethods, handler: guarded(this.#compile(bean, type, name)) })
          }
        }
      }
    }
  }

  refuse(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    const status: number = error instanceof ResponseStatusException ? error.status : (Object(error).statusCode ?? 500)
    if (status >= 500) this.#parts.logger.error({ err: error }, `${request.method} ${rawPathOf(request.url)} failed`)
    if (this.#parts.errors) this.#parts.errors.respond(status, error, request, reply)
    else reply.code(status).send()
  }

  #compile(bean: BeanInfo, type: Class, name: string): Action {
    const controller = this.#parts.application.get(bean.name) as Record<string, (...args: unknown[]) => unknown>
    const resolvers = argumentResolvers(type, name, bean.place)
    const isBody = responseBodies.find(type, name) ?? responseBodies.find(type)
    const status = responseStatuses.find(type, name)?.status ?? 200
    return (request, reply) =>
      andThen(controller[name]?.(...resolvers.map((resolve) => resolve(request))), (value) => {
        reply.code(status)
        if (!isBody) return this.#render(String(value), request, reply)
        if (value === undefined || typeof value === 'string') reply.send(value)
        else reply.type('application/json; charset=utf-8').send(this.#parts.json.write(value))
        return undefined
      })
  }

  async #render(name: string, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    for (const resolver of this.#parts.viewResolvers) {
      const view = await resolver.resolveViewName(name)
      if (view)
        return void reply
          .type(view.contentType ?? 'text/html; charset=utf-8')
          .send(await view.render({}, request, reply))
    }
    throw new Error(`No view is called "${name}".`)
  }

  async #serveFile(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const isRead = request.method === 'GET' || request.method === 'HEAD'
    if (isRead && (await this.#parts.resources.serve(segmentsOf(rawPathOf(request.url)), request, reply))) return
    throw new ResponseStatusException(404, 'Nothing is mapped to this path.')
  }
}
