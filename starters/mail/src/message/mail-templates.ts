import type { MailMessage } from './mail-sender.js'

/** Puts a mail into its recipient's language. There is such a bean only beside the web starter. */
export abstract class MailTemplates {
  /** The same mail with text as its subject, and the HTML of its template. */
  abstract render(message: MailMessage): Promise<MailMessage>
}
