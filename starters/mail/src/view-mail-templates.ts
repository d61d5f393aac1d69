import { MessageSource, TemplateRenderer, ViewResolver } from '@vernal/starter-web'
import { Component, Environment, InjectProvider, type Logger, LoggerFactory, ObjectProvider, Optional } from 'vernal'
import { MailProperties } from './mail-properties.js'
import type { MailMessage } from './message/mail-sender.js'
import { MailTemplates } from './message/mail-templates.js'

const UNKNOWN_MESSAGE = /\?\?[\w.-]{1,200}_[a-z]{2,3}(_\w{2,8})?\?\?/
const RELATIVE_LINK = /\s(href|src)=["'](?![a-z][a-z\d+.-]*:|[#"'])/i

/** Renders mail with the application's view engines and message bundles. */
@Component('vernal.mail.templates')
export class ViewMailTemplates extends MailTemplates {
  readonly #resolvers: ObjectProvider<ViewResolver>
  readonly #messages: MessageSource | undefined
  readonly #baseUrl: string | undefined
  readonly #defaultLocale: string
  readonly #logger: Logger

  /** The resolvers are fetched late, since an application's own may depend on a bean that sends mail. */
  constructor(
    @InjectProvider(ViewResolver) resolvers: ObjectProvider<ViewResolver>,
    properties: MailProperties,
    environment: Environment,
    loggers: LoggerFactory,
    @Optional() messages?: MessageSource,
  ) {
    super()
    this.#resolvers = resolvers
    this.#messages = messages
    this.#baseUrl = properties.baseUrl?.replace(/\/+$/, '')
    this.#defaultLocale = environment.get('vernal.web.locale') || 'en'
    this.#logger = loggers.getLogger('vernal.mail')
  }

  async render(message: MailMessage): Promise<MailMessage> {
    const { template, model = {} } = message
    const locale = message.locale || this.#defaultLocale
    const html = template === undefined ? message.html : await this.#html(template, model, locale)
    return { ...message, html, subject: this.#subject(message.subject, locale) }
  }

  #subject(subject: MailMessage['subject'], locale: string): MailMessage['subject'] {
    if (typeof subject !== 'object' || !subject?.code) return subject
    const text = this.#messages?.getMessage(subject.code, subject.args ?? [], locale.replaceAll('_', '-'))
    if (text === undefined) throw new Error(`No message bundle has the subject's key ${JSON.stringify(subject.code)}.`)
    return text
  }

  async #html(name: string, model: Readonly<Record<string, unknown>>, locale: string): Promise<string> {
    const renderer = new TemplateRenderer(this.#resolvers.getAll(), this.#messages, (path) => this.#link(path))
    const { contentType, text } = await renderer.render(name, model, locale)
    if (contentType !== 'text/html')
      throw new Error(`The template ${JSON.stringify(name)} gives ${contentType}, not HTML. Pass plain text as "text".`)
    const [unknown] = UNKNOWN_MESSAGE.exec(text) ?? []
    if (unknown) this.#logger.warn('The mail template %s shows %s, since no bundle has that key.', name, unknown)
    if (RELATIVE_LINK.test(text))
      this.#logger.warn(
        "The mail template %s has a relative link, which leads nowhere. Write it as @{/path} or url('/path').",
        name,
      )
    return text
  }

  /** Never from a request's Host header, by which a stranger could point a password-reset link at their own site. */
  #link(path: string): string {
    if (this.#baseUrl) return this.#baseUrl + path
    throw new Error("A link in a mail needs the application's public address. Set vernal.mail.base-url.")
  }
}
