import { ErrorHandling } from '../errors/error-handling.js'
import type { ResponseWriters } from '../handlers/return-values.js'
import { responderFor } from '../handlers/return-values.js'
import type { Action } from '../http/action.js'
import { type Exchange, exchangeOf } from '../http/exchange.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { addVary, isAnswered } from '../http/sending.js'
import type { Interceptors } from '../interceptors/interceptor-registry.js'
import { HandlerMethod } from '../metadata/handler-method.js'
import { sendFile } from '../static/send-file.js'
import { StaticFiles } from '../static/static-files.js'
import { WelcomePage } from '../static/welcome-page.js'
import { sendView } from '../views/rendering.js'
import { handling, intercepted } from './pipeline.js'
import { methodNotAllowed } from './route.js'

const ALLOW = 'GET, HEAD, OPTIONS'

type Answer = () => void | Promise<void>

/** What can answer without a route. */
export interface Content {
  readonly files: StaticFiles
  readonly welcomePage: WelcomePage | undefined
  /** Is told of each path that has nothing. */
  onMissing(path: string): void
}

/** Answers what no route takes: with a static file, the welcome page, or a 404. Interceptors come first for each. */
export function fileAction(
  { files, welcomePage, onMissing }: Content,
  interceptors: Interceptors,
  writers: ResponseWriters,
  errors: ErrorHandling,
): Action {
  const handler = HandlerMethod.of('the static file handler', () => undefined)
  const answers = new WeakMap<Exchange, Answer>()
  const respond = responderFor(writers, handler, { insists: true })
  errors.prepare(handler)
  // The answer is given as the handler's result, so that a 404 or a failed view goes past the exception handlers.
  const [forFiles, forViews] = [interceptors.forFiles(handler), interceptors.for(handler, true)].map((scoped) =>
    handling(
      errors,
      handler,
      intercepted((request, reply) => answers.get(exchangeOf(request, reply)), scoped, undefined, handler),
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

  async function welcome(exchange: Exchange, { staticPath, viewName }: WelcomePage): Promise<void> {
    if (exchange.path !== '/') addVary(exchange.reply, 'Accept')
    const file = files.find(staticPath.split('/').slice(1))
    if (file)
      return give(
        forFiles,
        exchange,
        onlyReading(exchange, () => sendFile(file, files, exchange)),
      )
    const view = await writers.views.find(viewName, exchange)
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
    const file = files.find(exchange.segments)
    exchange.guardedAs = file?.canonical
    if (file)
      return give(
        forFiles,
        exchange,
        onlyReading(exchange, () => sendFile(file, files, exchange)),
      )
    onMissing(exchange.path)
    return welcomePage?.appliesTo(exchange) ? welcome(exchange, welcomePage) : give(forFiles, exchange, notFound)
  }
}
