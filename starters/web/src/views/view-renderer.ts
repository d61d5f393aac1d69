import { Exchange } from '../http/exchange.js'
import { parseForm } from '../http/form-decoding.js'
import { segmentsOf } from '../http/request-path.js'
import type { Awaitable } from '../metadata/awaitable.js'
import { andThen } from '../metadata/awaitable.js'
import { saveFlash } from '../session/flash.js'
import { ModelAndView } from './model-and-view.js'
import { defaultViewName, findView, sendView } from './rendering.js'
import { View, ViewResolver } from './view.js'
/** Answers with a `ModelAndView`: by rendering a view, by a redirect, or by a forward. */
export class ViewRenderer {
  readonly #resolvers: readonly ViewResolver[]
  readonly #renaming: readonly ViewResolver[]
  readonly #dispatch: (exchange: Exchange) => Awaitable<void>

  /** `dispatch` answers an exchange anew, by the path that it has been given. */
  constructor(resolvers: readonly ViewResolver[], dispatch: (exchange: Exchange) => Awaitable<void>) {
    this.#resolvers = resolvers
    this.#renaming = resolvers.filter((resolver) => resolver.candidatesFor)
    this.#dispatch = dispatch
  }

  render({ view, model, status }: ModelAndView, exchange: Exchange): Awaitable<void> {
    exchange.model.addAllAttributes(model)
    if (status !== undefined) exchange.reply.code(status)
    if (typeof view !== 'string') return sendView(view, exchange)
    if (view.startsWith('redirect:')) return redirect(view.slice('redirect:'.length), exchange)
    if (view.startsWith('forward:')) return this.#dispatch(forwarded(view.slice('forward:'.length), exchange))
    return andThen(this.find(view, exchange), (found) => sendView(found ?? this.#missing(view, exchange), exchange))
  }

  find(name: string, exchange: Exchange): Awaitable<View | undefined> {
    if (this.#renaming.length === 0) return findView(name, exchange, this.#resolvers)
    return this.#candidatesFor(name, exchange).reduce<Awaitable<View | undefined>>(
      (found, candidate) => andThen(found, (view) => view ?? findView(candidate, exchange, this.#resolvers)),
      undefined,
    )
  }

  #candidatesFor(name: string, exchange: Exchange): readonly string[] {
    for (const resolver of this.#renaming) {
      const candidates = resolver.candidatesFor?.(name, exchange)
      if (candidates) return candidates
    }
    return [name]
  }

  #missing(name: string, exchange: Exchange): never {
    const names = this.#candidatesFor(name, exchange)
    const sought = this.#resolvers.flatMap((resolver) => {
      if (resolver.locationsOf) return names.flatMap((each) => resolver.locationsOf?.(each) ?? [])
      return resolver.order === Number.MIN_SAFE_INTEGER ? [] : [resolver.constructor.name]
    })
    throw new Error(
      `No view is called ${JSON.stringify(name)}. Looked for: ${sought.join(', ') || 'nothing, since there is no ViewResolver'}.` +
        (name === defaultViewName(exchange)
          ? ' To send data instead, use @RestController(), @RestControllerAdvice() or @ResponseBody().'
          : ''),
    )
  }
}

const MAX_FORWARDS = 10

async function redirect(target: string, exchange: Exchange): Promise<void> {
  const { reply, request } = exchange
  const { parameters, flash } = exchange.model.redirectAttributes
  const location = exchange.link(target, Object.fromEntries(parameters), request.params as Record<string, string>)
  if (flash.size > 0) await saveFlash(exchange, location, flash)
  reply.redirect(location, reply.statusCode >= 300 && reply.statusCode < 400 ? reply.statusCode : 302)
}

/** The model and the request attributes go along. The target's query adds to the request's. */
function forwarded(target: string, exchange: Exchange): Exchange {
  const { request } = exchange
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
  return exchange
}
