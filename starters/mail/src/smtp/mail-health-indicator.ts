import type Mail from 'nodemailer/lib/mailer'
import { type Health, HealthIndicator, type RemoteServer } from 'vernal'

/** Connects and logs in, and sends nothing. */
export class MailHealthIndicator extends HealthIndicator {
  readonly #client: Mail
  readonly #server: RemoteServer

  constructor(client: Mail, server: RemoteServer) {
    super()
    this.#client = client
    this.#server = server
  }

  async health(): Promise<Health> {
    const location = this.#server.toString()
    try {
      // A transport that has no way to check, as the mailbox has none, gives false.
      return { status: (await this.#client.verify()) ? 'UP' : 'UNKNOWN', details: { location } }
    } catch (error) {
      return { status: 'DOWN', details: { location, error: this.#server.reasonOf(error) } }
    }
  }
}
