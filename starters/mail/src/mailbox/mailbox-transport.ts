import { randomUUID } from 'node:crypto'
import { promisify } from 'node:util'
import type { Address, MailMessage, SentMessageInfo, Transport, TransportCallback } from 'nodemailer'
import { detectMimeType } from 'nodemailer/lib/mime-funcs'
import type { Logger } from 'vernal'
import type { MailPages } from './mail-pages.js'
import type { KeptMail, Mailbox } from './mailbox.js'

/** Takes the place of SMTP inside the client, so that mail from code that uses the client itself is kept too. */
export class MailboxTransport implements Transport {
  readonly name: string = 'the mailbox'
  readonly version: string = '1'
  readonly #mailbox: Mailbox
  readonly #pages: MailPages | undefined
  readonly #logger: Logger

  constructor(mailbox: Mailbox, pages: MailPages | undefined, logger: Logger) {
    this.#mailbox = mailbox
    this.#pages = pages
    this.#logger = logger
  }

  send(mail: MailMessage, done: TransportCallback<SentMessageInfo>): void {
    this.#keep(mail).then((info) => done(null, info), done)
  }

  async #keep(mail: MailMessage): Promise<SentMessageInfo> {
    const kept = await read(mail)
    const page = await this.#pages?.write(kept)
    this.#mailbox.add(kept)
    const envelope = mail.message.getEnvelope()
    const link = page ? `: ${page}` : ''
    this.#logger.info(
      'Kept the mail %s to %s, and did not send it%s',
      JSON.stringify(kept.subject),
      envelope.to.join(', '),
      link,
    )
    return { envelope, messageId: mail.message.messageId(), accepted: envelope.to, rejected: [] }
  }
}

/** nodemailer wraps a body that it has resolved in an object. */
function bodyOf(body: unknown): string | undefined {
  return (Object(body).content ?? body)?.toString()
}

async function read(mail: MailMessage): Promise<KeptMail> {
  const { subject = '', text, html, attachments = [] } = await promisify(mail.resolveAll.bind(mail))()
  const addresses: Record<string, Address[] | undefined> = { ...mail.message.getAddresses() }
  const listed = (field: string): string[] => addresses[field]?.map(({ address }) => address ?? '') ?? []
  return {
    id: randomUUID(),
    date: new Date(),
    from: listed('from').join(),
    to: listed('to'),
    cc: listed('cc'),
    bcc: listed('bcc'),
    replyTo: listed('reply-to'),
    subject: subject.replace(/=\?UTF-8\?B\?([\w+/=]*)\?= ?/g, (_, word) => Buffer.from(word, 'base64').toString()),
    text: bodyOf(text),
    html: bodyOf(html),
    headers: mail.message.buildHeaders(),
    attachments: attachments.map(({ filename, contentType, cid, content }) => ({
      filename: filename || '',
      contentType: contentType || detectMimeType(filename || ''),
      cid,
      content: Buffer.from((content ?? '') as string | Buffer),
    })),
  }
}
