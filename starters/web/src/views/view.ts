import { ExtensionPoint } from 'vernal'
import type { RequestContext } from '../http/request-context.js'
import { toJson } from '../messages/json-converter.js'
import type { Awaitable } from '../metadata/awaitable.js'

/** Renders a model. A bean of this type is found by its name. */
export abstract class View {
  /** The media type of what it renders. HTML by default. */
  declare readonly contentType?: string
  /** Returns the body, or nothing if it has sent the reply itself. */
  abstract render(
    model: Readonly<Record<string, unknown>>,
    context: RequestContext,
  ): Awaitable<string | Uint8Array | undefined>
}

/** What a template has of a `RequestContext` where there is no request. */
export type TemplateContext = Readonly<Pick<RequestContext, 'locale' | 'getMessage' | 'url'>>

/** What a template gave outside a request. */
export interface RenderedTemplate {
  readonly contentType: string
  readonly text: string
}

/** Finds the view for a name. All such beans are asked, in order. */
export abstract class ViewResolver extends ExtensionPoint {
  /** Its position if it has no `@Order`: 0 by default, which is before the built-in ones. */
  declare readonly order?: number
  /** Returns nothing to leave the name to the next resolver. */
  abstract resolveViewName(name: string, context: RequestContext): Awaitable<View | undefined>
  /** The names that all resolvers are asked for in place of this one, the best first. The first resolver to have any decides. */
  candidatesFor?(name: string, context: RequestContext): readonly string[] | undefined
  /** Where it would look for a name, for the error about an unknown view. */
  locationsOf?(name: string): readonly string[]
  /** Whether a file is one of its templates, which is then never sent as a plain view. Asked again if the file changes. */
  isTemplateSource?(file: string, text: string): boolean
  /** Renders a template outside any request, as for a mail. Returns nothing to leave the name to the next resolver. */
  renderTemplate?(
    name: string,
    model: Readonly<Record<string, unknown>>,
    context: TemplateContext,
  ): Awaitable<RenderedTemplate | undefined>
}

/** Writes the model, or the named parts of it, as JSON. */
export class JsonView extends View {
  override readonly contentType: string = 'application/json'
  readonly #keys: readonly string[] | undefined

  constructor(modelKeys?: readonly string[]) {
    super()
    this.#keys = modelKeys
  }

  render(model: Readonly<Record<string, unknown>>): string {
    return toJson(Object.fromEntries(Object.entries(model).filter(([key]) => this.#keys?.includes(key) ?? true)))
  }
}

export function typeOfView(view: View): string {
  return view.contentType ?? 'text/html'
}
