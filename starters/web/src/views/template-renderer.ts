import { buildLink } from '../http/links.js'
import { localeOf } from '../i18n/locale.js'
import type { MessageSource } from '../i18n/message-source.js'
import type { RenderedTemplate, TemplateContext, ViewResolver } from './view.js'

function print(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value)
}

/** Renders the templates of the application's view engines outside any request, as for a mail. It needs no server. */
export class TemplateRenderer {
  readonly #resolvers: readonly ViewResolver[]
  readonly #messages: MessageSource | undefined
  readonly #localise: (path: string) => string

  /** `localise` turns a path of the application, such as `/orders/1`, into the link that readers follow. */
  constructor(
    resolvers: readonly ViewResolver[],
    messages: MessageSource | undefined,
    localise: (path: string) => string,
  ) {
    this.#resolvers = resolvers.filter((each) => each.renderTemplate).sort((a, b) => (a.order ?? 0) - (b.order ?? 0))
    this.#messages = messages
    this.#localise = localise
  }

  /** Rejects if no engine has a template of this name, or the locale is no language tag. */
  async render(name: string, model: Readonly<Record<string, unknown>>, locale: string): Promise<RenderedTemplate> {
    const context = this.#contextFor(locale)
    for (const resolver of this.#resolvers) {
      const rendered = await resolver.renderTemplate?.(name, model, context)
      if (rendered) return rendered
    }
    const sought = this.#resolvers.flatMap((resolver) => resolver.locationsOf?.(name) ?? []).join(', ')
    const hint = sought
      ? `Looked for: ${sought}.`
      : 'No engine takes that name. Run npx vernal add thymeleaf, or see that yours is enabled and its view-names match.'
    throw new Error(`No template is called ${JSON.stringify(name)}. ${hint}`)
  }

  #contextFor(given: string): TemplateContext {
    const locale = localeOf(given)
    if (!locale) throw new TypeError(`${JSON.stringify(given)} is not a language tag such as de or pt-BR.`)
    return {
      locale,
      getMessage: (code, ...args) =>
        this.#messages?.getMessage(code, args, locale) ?? `??${code}_${locale.replaceAll('-', '_')}??`,
      url: (path, parameters = {}) => buildLink(path, parameters, { print, localise: this.#localise }),
    }
  }
}
