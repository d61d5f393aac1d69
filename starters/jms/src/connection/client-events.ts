import type { Client } from '@stomp/stompjs'

type EventName = 'onConnect' | 'onStompError' | 'onWebSocketClose' | 'onWebSocketError' | 'onHeartbeatLost'
type Callback = (event: unknown) => void

/** The client has one callback for each event. This adds another, which stays when the application sets its own. */
export function observe<Name extends EventName>(client: Client, name: Name, observer: Client[Name]): void {
  const earlier = Object.getOwnPropertyDescriptor(client, name)
  let own = client[name] as Callback
  Object.defineProperty(client, name, {
    configurable: true,
    get(): Callback {
      const callbacks: Callback[] = [observer as Callback, earlier?.get?.() ?? own]
      return (event) => {
        for (const callback of callbacks) callback(event)
      }
    },
    set(callback: Callback): void {
      own = callback
      earlier?.set?.(callback)
    },
  })
}
