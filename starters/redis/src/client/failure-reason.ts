/** Why a command or connection failed, without the arguments that the server may have quoted back. */
export function reasonOf(error: unknown): string {
  const { name, message, code }: Partial<NodeJS.ErrnoException> = Object(error)
  if (name === 'MaxRetriesPerRequestError') return 'there is no connection'
  // Where a host has several addresses, Node's error has a code and no message.
  return String(message || code || error)
    .replace(/,? with args beginning with.*/s, '')
    .replace(/\.?\s*$/, '')
}
