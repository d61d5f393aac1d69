/** A mail that was kept and not sent. Recipients are bare addresses. */
export interface KeptMail {
  readonly id: string
  readonly date: Date
  readonly from: string
  readonly to: readonly string[]
  readonly cc: readonly string[]
  readonly bcc: readonly string[]
  readonly replyTo: readonly string[]
  readonly subject: string
  readonly text: string | undefined
  readonly html: string | undefined
  /** The header lines as a recipient would get them, with the names that go with the addresses. */
  readonly headers: string
  readonly attachments: readonly {
    readonly filename: string
    readonly contentType: string
    readonly cid: string | undefined
    readonly content: Buffer
  }[]
}

/** The latest mail, in memory. There is such a bean only while mail is kept, as under `vernal dev` and in tests. */
export class Mailbox {
  readonly #capacity: number
  #messages: readonly KeptMail[] = []

  constructor(capacity: number) {
    this.#capacity = capacity
  }

  /** The oldest first. */
  get messages(): readonly KeptMail[] {
    return this.#messages
  }

  /** @internal */
  add(mail: KeptMail): void {
    this.#messages = [...this.#messages, mail].slice(-this.#capacity)
  }

  /** Forgets all mail, for tests that share an application. */
  clear(): void {
    this.#messages = []
  }
}
