import { Endpoint, type OperationRequest, ReadOperation } from '@vernal/starter-actuator'
import { ConditionalOnMissingBean } from 'vernal'
import { htmlWithPictures } from './mail-pages.js'
import { MAIL_PANEL } from './mail-panel.js'
import { Mailbox } from './mailbox.js'

/** Shows kept mail as data. Its HTML is only ever a string in JSON, so it cannot run in the application's origin. */
@Endpoint('mail', { panel: MAIL_PANEL })
@ConditionalOnMissingBean('mailEndpoint')
export class MailEndpoint {
  constructor(private readonly mailbox: Mailbox) {}

  @ReadOperation()
  list(): object {
    const summaries = this.mailbox.messages.map(({ id, date, from, to, subject }) => ({ id, date, from, to, subject }))
    return { messages: summaries.reverse() }
  }

  @ReadOperation('/{id}')
  message({ selectors }: OperationRequest): object | undefined {
    const mail = this.mailbox.messages.find(({ id }) => id === selectors.id)
    const attachments = mail?.attachments.map((each) => ({ ...each, content: each.content.toString('base64') }))
    return mail && { ...mail, attachments }
  }

  @ReadOperation('/{id}/preview')
  preview({ selectors }: OperationRequest): object | undefined {
    const mail = this.mailbox.messages.find(({ id }) => id === selectors.id)
    return (
      mail && { ...mail, html: htmlWithPictures(mail), attachments: mail.attachments.map(({ filename }) => filename) }
    )
  }
}
