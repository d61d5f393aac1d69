/** Sends messages to the sessions that have subscribed to a topic. Any bean may inject it. */
export abstract class WebSocketBroadcaster {
  /**
   * Sends the message as `WebSocketSession.send` does: with the Redis starter on every instance, and in a transaction
   * once that has committed.
   */
  abstract broadcast(topic: string, message: unknown): void
}
