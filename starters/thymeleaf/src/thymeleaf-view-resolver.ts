import { type RequestContext, type View, type ViewLocation, ViewResolver } from '@vernal/starter-web'
import { keep } from './engine/bounded-cache.js'
import { splitViewName, type TemplateEngine } from './engine/template-engine.js'
import type { ThymeleafProperties } from './thymeleaf-properties.js'

const MAX_CACHED_NAMES = 1024
const MEDIA_TYPES = {
  xml: 'application/xml',
  text: 'text/plain',
  javascript: 'text/javascript',
  css: 'text/css',
} as const

function matcherFor(names: readonly string[]): RegExp | undefined {
  // With an extension too, since negotiation asks for `page.html` when the controller said `page`.
  return names.length === 0
    ? undefined
    : new RegExp(
        `^(${names.map((name) => name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')).join('|')})(\\.\\w+)?$`,
      )
}

/** Each request parameter is a list, which prints as its first value. */
function parametersOf({ request }: RequestContext): Record<string, unknown> {
  const isForm = /^application\/x-www-form-urlencoded/i.test(request.headers['content-type'] ?? '')
  const given: Record<string, string | string[]> = { ...(isForm ? Object(request.body) : {}), ...Object(request.query) }
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => [
      name,
      Object.assign([value].flat(), { toString: () => [value].flat()[0] }),
    ]),
  )
}

/** Resolves a view name, or `name :: fragment`, to a Thymeleaf template. */
export class ThymeleafViewResolver extends ViewResolver {
  override readonly order: number
  readonly #engine: TemplateEngine
  readonly #location: ViewLocation
  readonly #print: (value: unknown, locale: string) => string
  readonly #contentType: string | undefined
  readonly #included: RegExp | undefined
  readonly #excluded: RegExp | undefined
  readonly #views: Map<string, View | undefined> | undefined

  constructor(
    engine: TemplateEngine,
    location: ViewLocation,
    properties: ThymeleafProperties,
    print: (value: unknown, locale: string) => string,
  ) {
    super()
    this.order = properties.templateResolverOrder
    this.#engine = engine
    this.#location = location
    this.#print = print
    this.#contentType = MEDIA_TYPES[properties.mode as keyof typeof MEDIA_TYPES]
    this.#included = matcherFor(properties.viewNames)
    this.#excluded = matcherFor(properties.excludedViewNames)
    this.#views = properties.cache ? new Map() : undefined
  }

  resolveViewName(name: string): View | undefined {
    if (this.#views?.has(name)) return this.#views.get(name)
    const [template, selector] = splitViewName(name)
    // Negotiation adds an extension to the whole name, which would change the selector.
    const exists =
      this.#takes(template) && !/\.(html|json|xml)$/.test(selector ?? '') && this.#location.find(template) !== undefined
    const contentType = this.#contentType ?? this.#location.contentTypeOf(template)
    const view: View | undefined = exists
      ? { contentType, render: (model, context) => this.#render(name, model, context) }
      : undefined
    // A name may come from a request's path.
    return this.#views && name.length < 256 ? keep(this.#views, MAX_CACHED_NAMES, name, view) : view
  }

  override locationsOf(name: string): readonly string[] {
    const [template] = splitViewName(name)
    return this.#takes(template) ? this.#location.describe(template) : []
  }

  #takes(template: string): boolean {
    return this.#included?.test(template) !== false && this.#excluded?.test(template) !== true
  }

  async #render(name: string, model: Readonly<Record<string, unknown>>, context: RequestContext): Promise<string> {
    const { locale, contextPath } = context
    const variables = {
      ...Object.fromEntries(context.attributes),
      ...model,
      param: parametersOf(context),
      session: await context.readSession(),
    }
    return this.#engine.render(name, variables, {
      locale,
      contextPath,
      // Only a file can have a version, and most links are not to one.
      rewritePath: (path) => (path.includes('.') ? context.url(path).slice(contextPath.length) : path),
      format: (value) => this.#print(value, locale),
      forms: {
        hiddenFields: context.formFields,
        textOf: (objectName, field) => context.formatField(objectName, field),
        errorsOf: (objectName) => context.getBindingResult(objectName)?.allErrors ?? [],
      },
    })
  }
}
