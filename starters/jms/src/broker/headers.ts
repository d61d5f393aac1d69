/** Holds the sender's id for a message, since the broker makes a new `message-id` for each send. */
export const ID_HEADER = 'vernalMessageId'

/** STOMP's own, which a listener does not get among the headers. */
export const PROTOCOL_HEADERS: ReadonlySet<string> = new Set([
  ...['destination', 'message-id', 'subscription', 'ack', 'redelivered', 'persistent', 'expires', 'priority'],
  ...['timestamp', 'correlation-id', 'reply-to', 'content-type', 'content-length', ID_HEADER],
])

/** The broker acts on these, or does not pass them on as properties. */
const RESERVED =
  /^(type|receipt|transaction|selector|transformation|amq-msg-type|original-destination|scheduledJobId)$|^(JMS|AMQ_|activemq\.)/

/** The broker ends the connection at a line of 10 KiB, or at 1,000 headers. */
const LONGEST_VALUE = 10_000
export const MOST_HEADERS = 900

/** Whether a header's value arrives as it is. The broker stores NUL and emoji in a form that it then misreads. */
export function isCarried(value: string): boolean {
  const escapes = value.match(/[\\\r\n:]/g)?.length ?? 0
  return !/[\0\uD800-\uDFFF]/.test(value) && Buffer.byteLength(value) + escapes <= LONGEST_VALUE
}

export function isPlainName(name: string): boolean {
  return /^[^\s:\\\p{C}]+$/u.test(name) && Buffer.byteLength(name) <= 200 && isCarried(name)
}

export function isReserved(name: string): boolean {
  return PROTOCOL_HEADERS.has(name) || RESERVED.test(name)
}

export function checkValue(value: string, what: string): void {
  if (!isCarried(value))
    throw new TypeError(
      `${what} has NUL, an emoji or more than ${LONGEST_VALUE} bytes, which ActiveMQ cannot carry in a header. Encode it, or put it into the payload.`,
    )
}

export function checkHeaders(headers: Readonly<Record<string, unknown>>): void {
  const entries = Object.entries(headers)
  if (entries.length > MOST_HEADERS) throw new RangeError(`A message can have at most ${MOST_HEADERS} headers.`)
  for (const [name, value] of entries) {
    const what = `The header ${JSON.stringify(name.slice(0, 60))}`
    if (isReserved(name)) throw new TypeError(`${what} means something to STOMP or ActiveMQ. Choose another name.`)
    if (!isPlainName(name))
      throw new TypeError(`${what} needs a name of at most 200 bytes, without spaces, colons or backslashes.`)
    checkValue(String(value), what)
  }
}
