import { settled } from '../http/action.js'
import { encodeText } from '../http/charsets.js'
import type { Exchange } from '../http/exchange.js'
import { parseContentType, withCharset } from '../http/media-type.js'
import { isAnswered, watchSending } from '../http/sending.js'
import type { Awaitable } from '../metadata/awaitable.js'
import { andThen } from '../metadata/awaitable.js'
import { typeOfView, type View, type ViewResolver } from './view.js'

/** As in Spring, a handler that names no view gets the one named like its path. A path cannot ask for a redirect. */
export function defaultViewName({ path }: Exchange): string {
  return path.replace(/^\/|\/$|\.\w+$/g, '').replaceAll(':', '') || 'index'
}

export function findView(
  name: string,
  exchange: Exchange,
  resolvers: readonly ViewResolver[],
  from: number = 0,
): Awaitable<View | undefined> {
  const resolver = resolvers[from]
  if (!resolver) return undefined
  const resolving = settled(resolver.resolveViewName(name, exchange), exchange.reply) as Awaitable<View | undefined>
  return andThen(resolving, (view) => view || findView(name, exchange, resolvers, from + 1))
}

export function sendView(view: View, exchange: Exchange): Awaitable<void> {
  const reply = watchSending(exchange.reply)
  return andThen(settled(view.render(exchange.model.asMap(), exchange), reply), (body) => {
    if (isAnswered(reply)) return
    const type = String(reply.getHeader('content-type') ?? typeOfView(view))
    const isText = typeof body === 'string' || /^text\/|[/+](json|xml)$/.test(type)
    reply
      .header('content-type', isText ? withCharset(type) : type)
      .send(typeof body === 'string' ? encodeText(body, parseContentType(type).charset) : body)
  })
}
