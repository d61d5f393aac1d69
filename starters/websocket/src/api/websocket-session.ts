/** Why a connection has ended. */
export interface CloseStatus {
  /** From whichever side closed first. It is 1005 if the client gave none, and 1006 if the connection was lost. */
  readonly code: number
  readonly reason: string
}

/** One client's connection. `Outgoing` is the type of what may be sent to it. */
export abstract class WebSocketSession<Outgoing = unknown> {
  /** Unique, across instances too. */
  abstract readonly id: string
  /** The decoded values of the path's `{variables}`. */
  abstract readonly pathVariables: Readonly<Record<string, string>>
  /** The query of the address that the client connected to. */
  abstract readonly query: URLSearchParams
  /** Who made the handshake. With the security starter, it is an `Authentication`. */
  abstract readonly principal: { readonly name: string } | undefined
  /** The connection's own values. It starts with what filters and interceptors set at the handshake. */
  abstract readonly attributes: Map<string, unknown>
  abstract readonly isOpen: boolean

  /** Sends a string as text, bytes as a binary message, and anything else as JSON. Once closed, it does nothing. */
  abstract send(message: Outgoing): void
  /** Has the topic's broadcasts sent to this client, until it unsubscribes or leaves. */
  abstract subscribe(topic: string): void
  abstract unsubscribe(topic: string): void
  /** Closes with 1000 or the given code, and drops the messages that wait. A reason is cut to 123 bytes. */
  abstract close(code?: number, reason?: string): void
}
