import { HandlerMethod } from '../handlers/handler-method.js'
import { responderFor } from '../handlers/return-values.js'
import type { Action } from '../http/action.js'
import { type Exchange, exchangeOf } from '../http/request-context.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { addVary, isAnswered } from '../http/sending.js'
import type { Mvc } from '../mvc/mvc.js'
import { handling, intercepted } from '../routing/pipeline.js'
import { methodNotAllowed } from '../routing/route.js'
import { findView, sendView } from '../views/rendering.js'
import { sendFile } from './send-file.js'

const ALLOW = 'GET, HEAD, OPTIONS'

type Answer = () => void | Promise<void>

/** Answers what no route takes: with a static file, the welcome page, or a 404. Interceptors come first for each. */
export function fileAction(mvc: Mvc): Action {
  const handler = HandlerMethod.of('the static file handler', () => undefined)
  const answers = new WeakMap<Exchange, Answer>()
  const respond = responderFor(mvc, handler, [], true)
  mvc.errors.prepare(handler)
  // The answer is given as the handler's result, so that a 404 or a failed view goes past the exception handlers.
  const [forFiles, forViews] = [mvc.fileInterceptors, mvc.interceptors].map((interceptors) =>
    handling(
      mvc,
      handler,
      intercepted((request, reply) => answers.get(exchangeOf(request, reply)), interceptors, undefined, handler),
      (value, request, reply) =>
        typeof value === 'function' && !isAnswered(reply) ? value() : respond(value, request, reply),
    ),
  ) as [Action, Action]

  function give(action: Action, exchange: Exchange, answer: Answer): void | Promise<void> {
    answers.set(exchange, answer)
    return action(exchange.request, exchange.reply)
  }

  function onlyReading(exchange: Exchange, answer: Answer): Answer {
    const { request, reply, forwards } = exchange
    exchange.pattern ??= '/**'
    return () => {
      if (forwards > 0 || request.method === 'GET' || request.method === 'HEAD') return answer()
      if (request.method !== 'OPTIONS') throw methodNotAllowed(request.method, ALLOW)
      return void reply.header('allow', ALLOW).send()
    }
  }

  function notFound(): never {
    throw new ResponseStatusException(404, 'Nothing is mapped to this path.')
  }

  async function welcome(exchange: Exchange, { staticPath, viewName }: NonNullable<Mvc['welcomePage']>): Promise<void> {
    if (exchange.path !== '/') addVary(exchange.reply, 'Accept')
    const file = mvc.files.find(staticPath.split('/').slice(1))
    if (file)
      return give(
        forFiles,
        exchange,
        onlyReading(exchange, () => sendFile(file, exchange)),
      )
    const view = await findView(viewName, exchange, mvc.viewResolvers)
    return view
      ? give(
          forViews,
          exchange,
          onlyReading(exchange, () => sendView(view, exchange)),
        )
      : give(forFiles, exchange, notFound)
  }

  return (request, reply) => {
    const exchange = exchangeOf(request, reply)
    const file = mvc.files.find(exchange.segments)
    exchange.guardedAs = file?.canonical
    if (file)
      return give(
        forFiles,
        exchange,
        onlyReading(exchange, () => sendFile(file, exchange)),
      )
    return mvc.welcomePage?.appliesTo(exchange)
      ? welcome(exchange, mvc.welcomePage)
      : give(forFiles, exchange, notFound)
  }
}
