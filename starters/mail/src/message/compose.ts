import type { Attachment, SendMailOptions } from 'nodemailer'
import { encodeWord } from 'nodemailer/lib/mime-funcs'
import { didYouMean } from 'vernal'
import { addressesOf, type NamedAddress, oneLine } from './addresses.js'
import { MailError } from './mail-error.js'
import type { MailAttachment, MailMessage } from './mail-sender.js'

/** Who mail is from unless it says so, and where bounces go. */
export interface Senders {
  readonly from: NamedAddress | undefined
  readonly bounceAddress: string | undefined
}

const FIELDS = 'from to cc bcc replyTo subject text html template model locale attachments headers'.split(' ')
const ATTACHMENT_FIELDS = ['filename', 'content', 'contentType', 'cid']
const RESERVED_HEADER =
  /^(from|sender|to|cc|bcc|reply-to|subject|return-path|mime-version|resent-.*|content-(?!language$).*)$/i
const MEDIA_TYPE = /^(?!multipart\/)[\w.+-]+\/[\w.+-]+( *;[ -~]*)?$/i
const ENCODED_WORD_LENGTH = 52

/**
 * nodemailer's options for a message whose template has been rendered. Each is checked and copied, since nodemailer
 * takes an object in place of text as a file to read, a URL to fetch or a header to leave unescaped.
 */
export function compose(message: MailMessage, senders: Senders): SendMailOptions {
  refuseUnknown('A mail', message, FIELDS)
  const [from, ...more] = addressesOf('from', message.from ?? senders.from)
  if (!from || more.length > 0) throw new MailError('A mail needs one sender. Set vernal.mail.from, or give it "from".')
  const [to = [], cc = [], bcc = []] = (['to', 'cc', 'bcc'] as const).map((field) => addressesOf(field, message[field]))
  const recipients = [...to, ...cc, ...bcc]
  if (recipients.length === 0) throw new MailError('A mail needs a recipient in "to", "cc" or "bcc".')
  const [text, html] = (['text', 'html'] as const).map((field) =>
    message[field] === undefined ? undefined : textOf(`"${field}"`, message[field]),
  )
  if (text === undefined && html === undefined) throw new MailError('A mail needs "text", "html" or a "template".')
  return {
    from,
    to,
    cc,
    bcc,
    replyTo: addressesOf('replyTo', message.replyTo),
    envelope: { from: senders.bounceAddress ?? from.address, to: recipients },
    subject: headerText('"subject"', message.subject),
    text,
    html,
    attachments: message.attachments?.map(attachmentOf),
    headers: Object.entries(message.headers ?? {}).map(headerOf),
    disableFileAccess: true,
    disableUrlAccess: true,
  }
}

function textOf(label: string, value: unknown): string {
  if (typeof value === 'string') return value
  throw new MailError(`${label} must be a string.`)
}

/** nodemailer leaves ASCII as it is, even if a reader would decode it or it cannot be folded into SMTP's lines. */
function headerText(label: string, value: unknown): string {
  const text = oneLine(textOf(label, value))
  return /=\?\S+\?[bq]\?|\S{900}/i.test(text) ? encodeWord(text, 'B', ENCODED_WORD_LENGTH) : text
}

function headerOf([key, value]: [string, unknown]): { key: string; value: string } {
  const label = `The header ${JSON.stringify(key)}`
  if (!/^[a-z][\w.-]{0,75}$/i.test(key)) throw new MailError(`${label} needs a name of letters, digits and dashes.`)
  if (RESERVED_HEADER.test(key)) throw new MailError(`${label} comes from the mail's own fields, and cannot be set.`)
  return { key, value: headerText(label, value) }
}

function attachmentOf(attachment: MailAttachment): Attachment {
  refuseUnknown('An attachment', attachment, ATTACHMENT_FIELDS)
  const { content, contentType, cid } = attachment
  const filename = oneLine(textOf('The "filename" of an attachment', attachment.filename))
  const refuse = (problem: string): MailError => new MailError(`The attachment ${JSON.stringify(filename)} ${problem}.`)
  if (typeof content !== 'string' && !(content instanceof Uint8Array))
    throw refuse('needs a string or bytes as its "content"')
  if (contentType !== undefined && !MEDIA_TYPE.test(textOf('"contentType"', contentType)))
    throw refuse('needs a "contentType" such as application/pdf')
  if (cid !== undefined && !/^[\w.@-]+$/.test(textOf('"cid"', cid)))
    throw refuse('needs a "cid" of letters, digits and . @ - _')
  return { filename, content: typeof content === 'string' ? content : Buffer.from(content), contentType, cid }
}

function refuseUnknown(label: string, given: object, fields: readonly string[]): void {
  const unknown = Object.keys(Object(given)).find((key) => !fields.includes(key))
  if (unknown === undefined) return
  const hint = didYouMean(unknown, fields).trim() || `It has ${fields.join(', ')}.`
  throw new MailError(`${label} has no field ${JSON.stringify(unknown)}. ${hint}`)
}
