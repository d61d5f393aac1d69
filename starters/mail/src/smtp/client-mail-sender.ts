import type { NodemailerError, SendMailOptions } from 'nodemailer'
import type Mail from 'nodemailer/lib/mailer'
import type { RemoteServer } from 'vernal'
import { compose, type Senders } from '../message/compose.js'
import { MailError } from '../message/mail-error.js'
import { type MailMessage, MailSender } from '../message/mail-sender.js'
import type { MailTemplates } from '../message/mail-templates.js'
import { fixFor } from './smtp-server.js'

type Sent = { readonly messageId: string }

/** What nodemailer's results and errors say about recipients. Other transports than SMTP may say nothing. */
interface Outcome {
  readonly accepted?: readonly unknown[]
  readonly rejected?: readonly unknown[]
  readonly rejectedErrors?: readonly NodemailerError[]
}

const FIRST_PERMANENT_REPLY = 500

/** Sends through nodemailer's client, and lets the mail that is under way finish at shutdown. */
export class ClientMailSender extends MailSender {
  readonly #client: Mail
  readonly #server: RemoteServer
  readonly #senders: Senders
  readonly #templates: MailTemplates | undefined
  readonly #underWay = new Set<Promise<Sent>>()

  constructor(client: Mail, server: RemoteServer, senders: Senders, templates: MailTemplates | undefined) {
    super()
    this.#client = client
    this.#server = server
    this.#senders = senders
    this.#templates = templates
  }

  send(message: MailMessage): Promise<Sent> {
    const sending = this.#render(message).then((rendered) => this.#deliver(compose(rendered, this.#senders)))
    this.#underWay.add(sending)
    return sending.finally(() => this.#underWay.delete(sending))
  }

  async [Symbol.asyncDispose](): Promise<void> {
    while (this.#underWay.size > 0) await Promise.allSettled(this.#underWay)
  }

  async #render(message: MailMessage): Promise<MailMessage> {
    if (message.template === undefined && typeof message.subject !== 'object') return message
    if (message.template !== undefined && message.html !== undefined)
      throw new MailError('A mail has either "html" or a "template", not both.')
    if (!this.#templates)
      throw new MailError('Templates and message keys need a view engine. Run npx vernal add thymeleaf.')
    return this.#templates.render(message).catch((cause: Error) => {
      throw new MailError(`The mail could not be rendered: ${cause.message}`)
    })
  }

  async #deliver(options: SendMailOptions): Promise<Sent> {
    const sent: Sent & Outcome = await this.#client.sendMail(options).catch((error) => {
      throw this.#failure(error)
    })
    const [accepted = [], rejected = []] = [sent.accepted?.map(String), sent.rejected?.map(String)]
    if (rejected.length === 0) return { messageId: sent.messageId }
    const reasons = new Set(sent.rejectedErrors?.map((error) => this.#server.reasonOf(error.response ?? error)))
    const count = `${accepted.length} of ${accepted.length + rejected.length} recipients`
    throw new MailError(
      `${this.#server} took the mail for only ${count}, and rejected ${rejected.join(', ')}: ${[...reasons].join('; ')}.`,
      { accepted, rejected },
    )
  }

  /** It has no cause, since a server's answer may quote the login. */
  #failure(error: NodemailerError & Outcome): MailError {
    const reason = this.#server.reasonOf(error)
    const fix = fixFor(reason)
    const isAboutMail = !fix && (error.code === 'EENVELOPE' || error.code === 'EMESSAGE')
    return new MailError(`The mail was not sent through ${this.#server}: ${reason}.${fix ? ` ${fix}` : ''}`, {
      rejected: error.rejected?.map(String),
      isRetryable: !isAboutMail || (error.responseCode ?? FIRST_PERMANENT_REPLY) < FIRST_PERMANENT_REPLY,
    })
  }
}
