import { type EngineSettings, type RenderOptions, Scope } from '../runtime/scope.js'
import { type TemplateMode, Templates } from './templates.js'

/** Where a `TemplateEngine` gets its templates and messages. */
export interface TemplateEngineOptions {
  /** A template's text, or nothing if there is none of that name. */
  load(name: string): string | undefined
  /** A message with its arguments filled in, or nothing if it is unknown. */
  message?(code: string, args: readonly unknown[], locale: string): string | undefined
  /** What `@name` stands for in an expression, or nothing if there is no such bean. */
  bean?(name: string): unknown
  /** `html` by default. */
  readonly mode?: TemplateMode
  /** With `false`, every rendering loads its templates again. */
  readonly cache?: boolean
  /** Whether `{name}` in a link is always the text of one segment. By default it may bring slashes, or be empty. */
  readonly strictPathVariables?: boolean
  /** Whether a value in `th:srcdoc` is text in a frame with a `sandbox` too. By default it is markup there. */
  readonly escapeSandboxedSrcdoc?: boolean
}

/** Renders Thymeleaf templates. Each is compiled once to JavaScript. */
export class TemplateEngine {
  readonly #options: TemplateEngineOptions
  readonly #settings: EngineSettings
  readonly #cached: Templates | undefined

  constructor(options: TemplateEngineOptions) {
    const { strictPathVariables = false, escapeSandboxedSrcdoc = false } = options
    this.#options = options
    this.#settings = { strictPathVariables, escapeSandboxedSrcdoc, bean: (name) => options.bean?.(name) }
    this.#cached = options.cache === false ? undefined : this.#newTemplates()
  }

  /** `name` may be `template :: selector`, for a part of it. Neither is ever evaluated as an expression. */
  render(name: string, variables: Readonly<Record<string, unknown>> = {}, options: RenderOptions = {}): string {
    const [templateName, selector] = splitViewName(name)
    const templates = this.#cached ?? this.#newTemplates()
    const piece = templates.piece(templateName, selector)
    if (!piece) throw new Error(`There is no template ${JSON.stringify(name)}.`)
    const { locale = 'en' } = options
    const message = (code: string, args: readonly unknown[]): string | undefined =>
      this.#options.message?.(code, args, locale) ?? undefined
    const scope = new Scope({
      settings: this.#settings,
      options: { ...options },
      locale,
      templates,
      templateName,
      variables,
      message,
      objects: new Map(),
    })
    return piece.renderer(templates.inline, false)(scope)
  }

  #newTemplates(): Templates {
    return new Templates((name) => this.#options.load(name), this.#options.mode ?? 'html')
  }
}

export function splitViewName(name: string): [string, string | undefined] {
  const at = name.indexOf('::')
  return at < 0 ? [name, undefined] : [name.slice(0, at).trim(), name.slice(at + 2).trim()]
}
