import { BindException, ResponseStatusException } from '@vernal/starter-web'

/** So that a small message cannot ask for a large answer. */
const MAX_LISTED = 20

/** What a client is sent when its message is refused, or a handler fails. */
export interface ErrorMessage {
  readonly type: 'error'
  readonly status: number
  readonly message: string
  readonly errors?: readonly { readonly field: string | undefined; readonly message: string }[]
}

/** Only a refusal is put into words. Any other error may hold what is not for the client. */
export function errorMessageOf(error: unknown): ErrorMessage {
  if (error instanceof BindException) {
    const errors = error.bindingResult.allErrors.slice(0, MAX_LISTED).map(({ field, message }) => ({ field, message }))
    const listed = errors.map(({ field, message }) => (field ? `${field}: ${message}` : message))
    return { type: 'error', status: 400, message: `The message is not valid. ${listed.join('; ')}`, errors }
  }
  const status = error instanceof ResponseStatusException ? error.status : 500
  return { type: 'error', status, message: status < 500 ? (error as Error).message : 'The server has failed.' }
}
