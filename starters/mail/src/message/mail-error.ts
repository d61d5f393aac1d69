/** A mail did not go to all of its recipients. */
export class MailError extends Error {
  override readonly name: string = 'MailError'
  /** The recipients for whom the server took the mail all the same. */
  readonly accepted: readonly string[]
  /** The recipients whom the server turned down. */
  readonly rejected: readonly string[]
  /** Whether to try the same mail later: nobody is known to have it, and neither it nor its recipients are at fault. */
  readonly isRetryable: boolean

  constructor(
    message: string,
    details: Partial<Pick<MailError, 'accepted' | 'rejected' | 'isRetryable' | 'cause'>> = {},
  ) {
    super(message, details)
    this.accepted = details.accepted ?? []
    this.rejected = details.rejected ?? []
    this.isRetryable = details.isRetryable ?? false
  }
}
