import {
  type RenderedTemplate,
  type RequestContext,
  type TemplateContext,
  type View,
  type ViewLocation,
  ViewNames,
  ViewResolver,
} from '@vernal/starter-web'
import { splitViewName, type TemplateEngine } from '../engine/template-engine.js'
import type { TemplateMode } from '../engine/templates.js'
import type { Visitors } from './visitors.js'

const MEDIA_TYPES = {
  xml: 'application/xml',
  text: 'text/plain',
  javascript: 'text/javascript',
  css: 'text/css',
} as const

/** The part of `vernal.thymeleaf.*` that the resolver goes by. */
interface ViewSettings {
  readonly templateResolverOrder: number
  readonly mode: TemplateMode
  readonly cache: boolean
  readonly viewNames: readonly string[]
  readonly excludedViewNames: readonly string[]
}

/** Each request parameter is a list, which prints as its first value. */
function parametersOf({ request }: RequestContext): Record<string, unknown> {
  const type = request.headers['content-type']
  const isForm = type !== undefined && /^application\/x-www-form-urlencoded/i.test(type)
  if (!isForm && Object.keys(Object(request.query)).length === 0) return {}
  const given: Record<string, string | string[]> = { ...(isForm ? Object(request.body) : {}), ...Object(request.query) }
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => [
      name,
      Object.assign([value].flat(), { toString: () => [value].flat()[0] }),
    ]),
  )
}

/** The model goes before the request's attributes. Spreading them into one object takes several times as long. */
function variablesOf(
  attributes: ReadonlyMap<string, unknown>,
  model: Readonly<Record<string, unknown>>,
): Record<string, unknown> {
  // Assigning to this name would set the prototype.
  if (attributes.has('__proto__') || Object.hasOwn(model, '__proto__'))
    return { ...Object.fromEntries(attributes), ...model }
  const variables: Record<string, unknown> = {}
  for (const [name, value] of attributes) variables[name] = value
  return Object.assign(variables, model)
}

/** A worker has no formatters, and a mail must read the same whichever process renders it. */
function printWithoutFormatters(value: unknown): string {
  if (typeof value === 'string') return value
  throw new Error('Outside a request there are no formatters for double braces. Use #dates.format or #numbers')
}

/** Resolves a view name, or `name :: fragment`, to a Thymeleaf template. */
export class ThymeleafViewResolver extends ViewResolver {
  override readonly order: number
  readonly #engine: TemplateEngine
  readonly #location: ViewLocation
  readonly #print: (value: unknown, locale: string) => string
  readonly #visitors: Visitors | undefined
  readonly #contentType: string | undefined
  readonly #names: ViewNames
  readonly #resolve: (name: string) => View | undefined

  constructor(
    engine: TemplateEngine,
    location: ViewLocation,
    settings: ViewSettings,
    print: (value: unknown, locale: string) => string,
    visitors?: Visitors,
  ) {
    super()
    this.order = settings.templateResolverOrder
    this.#engine = engine
    this.#location = location
    this.#print = print
    this.#visitors = visitors
    this.#contentType = MEDIA_TYPES[settings.mode as keyof typeof MEDIA_TYPES]
    this.#names = new ViewNames(settings.viewNames, settings.excludedViewNames)
    const find = (name: string): View | undefined => this.#find(name)
    this.#resolve = settings.cache ? ViewNames.caching(find) : find
  }

  resolveViewName(name: string): View | undefined {
    return this.#resolve(name)
  }

  override locationsOf(name: string): readonly string[] {
    const [template] = splitViewName(name)
    return this.#names.includes(template) ? this.#location.describe(template) : []
  }

  override renderTemplate(
    name: string,
    model: Readonly<Record<string, unknown>>,
    context: TemplateContext,
  ): RenderedTemplate | undefined {
    const contentType = this.#resolve(name)?.contentType
    if (!contentType) return undefined
    const rewritePath = (path: string): string => context.url(path)
    return {
      contentType,
      text: this.#engine.render(name, model, { locale: context.locale, rewritePath, format: printWithoutFormatters }),
    }
  }

  #find(name: string): View | undefined {
    const [template, selector] = splitViewName(name)
    // Negotiation adds an extension to the whole name, which would change the selector.
    const exists =
      this.#names.includes(template) &&
      !/\.(html|json|xml)$/.test(selector ?? '') &&
      this.#location.find(template) !== undefined
    const contentType = this.#contentType ?? this.#location.contentTypeOf(template)
    return exists ? { contentType, render: (model, context) => this.#render(name, model, context) } : undefined
  }

  async #render(name: string, model: Readonly<Record<string, unknown>>, context: RequestContext): Promise<string> {
    const { locale, contextPath } = context
    const variables = variablesOf(context.attributes, model)
    variables.param = parametersOf(context)
    variables.session = await context.readSession()
    return this.#engine.render(name, variables, {
      locale,
      contextPath,
      // Only a file can have a version, and most links are not to one.
      rewritePath: (path) => (path.includes('.') ? context.url(path).slice(contextPath.length) : path),
      format: (value) => this.#print(value, locale),
      visitor: this.#visitors?.of(context),
      forms: {
        hiddenFields: context.formFields,
        textOf: (objectName, field, value) => context.formatField(objectName, field, value),
        errorsOf: (objectName) => context.getBindingResult(objectName)?.allErrors ?? [],
      },
    })
  }
}
