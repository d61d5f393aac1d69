import Mail from 'nodemailer/lib/mailer'

// So that an application need not depend on nodemailer itself to inject or replace the client.
export { createTransport } from 'nodemailer'
export { MailAutoConfiguration } from './mail-auto-configuration.js'
export { type KeptMail, Mailbox } from './mailbox/mailbox.js'
export { MailError } from './message/mail-error.js'
export { type MailAddress, type MailAttachment, type MailMessage, MailSender } from './message/mail-sender.js'
export { Mail }
