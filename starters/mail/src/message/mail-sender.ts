/** Exactly one address, such as `ada@example.com`, or one with the name to show for it. */
export type MailAddress = string | { readonly name?: string; readonly address: string }

/** A file that goes with a mail. Its content is given, and is never read from a path or a URL. */
export interface MailAttachment {
  readonly filename: string
  /** Text is sent as UTF-8. */
  readonly content: string | Uint8Array
  /** By default, the one that goes with the file name's extension. */
  readonly contentType?: string
  /** Makes it an inline picture, which the HTML shows with `src="cid:…"`. */
  readonly cid?: string
}

/** A mail to send. It needs a recipient, a subject, and `text`, `html` or a `template`. */
export interface MailMessage {
  /** `vernal.mail.from` by default. */
  readonly from?: MailAddress
  readonly to?: MailAddress | readonly MailAddress[]
  readonly cc?: MailAddress | readonly MailAddress[]
  readonly bcc?: MailAddress | readonly MailAddress[]
  readonly replyTo?: MailAddress | readonly MailAddress[]
  /** The text, or the key of a message that is looked up in `locale`. */
  readonly subject: string | { readonly code: string; readonly args?: readonly unknown[] }
  readonly text?: string
  readonly html?: string
  /** The name of a view that gives the HTML. */
  readonly template?: string
  /** The template's variables. */
  readonly model?: Readonly<Record<string, unknown>>
  /** The recipient's language, such as `de` or `pt-BR`. By default `vernal.web.locale`, or else `en`. */
  readonly locale?: string
  readonly attachments?: readonly MailAttachment[]
  /** Further headers, such as `List-Unsubscribe`. */
  readonly headers?: Readonly<Record<string, string>>
}

/** Sends mail, or keeps it in the `Mailbox` in development and in tests. */
export abstract class MailSender {
  /** Resolves once the server has taken the mail for every recipient, and otherwise rejects with a `MailError`. */
  abstract send(message: MailMessage): Promise<{ readonly messageId: string }>
}
