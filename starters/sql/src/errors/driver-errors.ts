/** An error's text. Failing to reach each address of a host gives an error whose own message is empty. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ')
  return error instanceof Error ? error.message : String(error)
}

/** The code that a driver has given an error, or an empty text. */
export function codeOf(error: unknown): string {
  return String(Object(error).code ?? '')
}
