import { encodeText } from '../http/charsets.js'
import { parseForm } from '../http/form-decoding.js'
import { parseContentType, withCharset } from '../http/media-type.js'
import type { Exchange } from '../http/request-context.js'
import { segmentsOf } from '../http/request-path.js'
import { isAnswered, watchSending } from '../http/sending.js'
import { saveFlash } from '../session/flash.js'
import type { ModelAndView } from './model.js'
import { typeOfView, type View, type ViewResolver } from './view.js'

const MAX_FORWARDS = 10

/** As in Spring, a handler that names no view gets the one named like its path. A path cannot ask for a redirect. */
export function defaultViewName({ path }: Exchange): string {
  return path.replace(/^\/|\/$|\.\w+$/g, '').replaceAll(':', '') || 'index'
}

export async function renderView({ view, model, status }: ModelAndView, exchange: Exchange): Promise<void> {
  exchange.model.addAllAttributes(model)
  if (status !== undefined) exchange.reply.code(status)
  if (typeof view !== 'string') return sendView(view, exchange)
  if (view.startsWith('redirect:')) return redirect(view.slice('redirect:'.length), exchange)
  if (view.startsWith('forward:')) return forward(view.slice('forward:'.length), exchange)

  const { viewResolvers } = exchange.mvc
  const found = await findView(view, exchange, viewResolvers)
  if (found) return sendView(found, exchange)
  const sought = viewResolvers.flatMap(
    (resolver) =>
      resolver.locationsOf?.(view) ?? (resolver.order === Number.MIN_SAFE_INTEGER ? [] : [resolver.constructor.name]),
  )
  throw new Error(
    `No view is called ${JSON.stringify(view)}. Looked for: ${sought.join(', ') || 'nothing, since there is no ViewResolver'}.` +
      (view === defaultViewName(exchange)
        ? ' To send data instead, use @RestController(), @RestControllerAdvice() or @ResponseBody().'
        : ''),
  )
}

export async function findView(
  name: string,
  exchange: Exchange,
  resolvers: readonly ViewResolver[],
): Promise<View | undefined> {
  for (const resolver of resolvers) {
    const view = await resolver.resolveViewName(name, exchange)
    if (view) return view
  }
  return undefined
}

export async function sendView(view: View, exchange: Exchange): Promise<void> {
  const reply = watchSending(exchange.reply)
  const body = await view.render(exchange.model.asMap(), exchange)
  if (isAnswered(reply)) return
  const type = String(reply.getHeader('content-type') ?? typeOfView(view))
  const isText = typeof body === 'string' || /^text\/|[/+](json|xml)$/.test(type)
  reply
    .header('content-type', isText ? withCharset(type) : type)
    .send(typeof body === 'string' ? encodeText(body, parseContentType(type).charset) : body)
}

async function redirect(target: string, exchange: Exchange): Promise<void> {
  const { reply, request, mvc } = exchange
  const { parameters, flash } = exchange.model.redirectAttributes
  const location = mvc.link(target, Object.fromEntries(parameters), exchange, request.params as Record<string, string>)
  if (flash.size > 0) await saveFlash(exchange, location, flash)
  reply.redirect(location, reply.statusCode >= 300 && reply.statusCode < 400 ? reply.statusCode : 302)
}

/** The model and the request attributes go along. The target's query adds to the request's. */
function forward(target: string, exchange: Exchange): void | Promise<void> {
  const { request, mvc } = exchange
  if (++exchange.forwards > MAX_FORWARDS)
    throw new Error(`The request was forwarded more than ${MAX_FORWARDS} times, last to ${JSON.stringify(target)}.`)
  const base = `http://forward/${exchange.segments.map(encodeURIComponent).join('/')}`
  const { pathname, search } = new URL(target.replace(/^[/\\]+/, '/'), base)
  if (search)
    request.query = Object.assign(
      Object.create(null),
      request.query,
      parseForm(Buffer.from(search.slice(1)), undefined),
    )
  exchange.segments = segmentsOf(pathname)
  return mvc.errors.isErrorPath(exchange) ? mvc.errors.showForwarded(exchange) : mvc.router.forward(exchange)
}
