import { readFile } from 'node:fs/promises'
import { ExtensionPoint } from 'vernal'
import type { Exchange } from '../http/exchange.js'
import type { RequestContext } from '../http/request-context.js'
import type { Awaitable } from '../metadata/awaitable.js'
import { fileBelow } from '../static/file-lookup.js'
import { ModelAndView } from '../views/model-and-view.js'
import { findView } from '../views/rendering.js'
import type { View } from '../views/view.js'
import { VIEW_CHOICES } from '../views/view-choices.js'

/** Chooses the page that a browser gets for an error. All such beans are asked, in `@Order`. */
export abstract class ErrorViewResolver extends ExtensionPoint {
  /** Returns nothing to leave it to the next, and in the end to the view `error` or the built-in page. */
  abstract resolveErrorView(
    context: RequestContext,
    status: number,
    model: Record<string, unknown>,
  ): Awaitable<ModelAndView | undefined>
}

/** Tries the view `error/404`, the static `error/404.html`, and then the same for `4xx`. */
export class DefaultErrorViewResolver extends ErrorViewResolver {
  readonly #staticFolders: readonly string[]

  constructor(staticFolders: readonly string[]) {
    super()
    this.#staticFolders = staticFolders
  }

  async resolveErrorView(
    context: RequestContext,
    status: number,
    model: Record<string, unknown>,
  ): Promise<ModelAndView | undefined> {
    for (const name of [String(status), `${Math.floor(status / 100)}xx`]) {
      const view = await findPage(`error/${name}`, context as Exchange)
      if (view) return new ModelAndView(view, model)
      const file = fileBelow(this.#staticFolders, ['error', `${name}.html`])
      if (file) return new ModelAndView({ render: () => readFile(file.path) })
    }
    return undefined
  }
}

/** Without negotiation, since it is settled already that the client wants a page. */
export function findPage(name: string, exchange: Exchange): Awaitable<View | undefined> {
  return findView(name, exchange, VIEW_CHOICES.of(exchange.request).resolvers)
}
