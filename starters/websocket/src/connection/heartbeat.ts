import type { Duration } from 'vernal'
import type { WebSocket } from 'ws'

/** Pings at each interval, and drops a client that has sent nothing since the last ping. */
export function keepHeartbeat(socket: WebSocket, interval: Duration): void {
  if (interval.millis === 0) return
  let isAlive = true
  const hear = (): void => {
    isAlive = true
  }
  function beat(): void {
    // An answer cannot be heard while the socket is not read.
    if (!isAlive && !socket.isPaused) return socket.terminate()
    isAlive = socket.isPaused
    socket.ping()
  }
  // After the process has been busy, timers come before the answers that have arrived meanwhile.
  const timer = setInterval(() => setImmediate(beat), interval.millis).unref()
  socket.on('pong', hear).on('message', hear)
  socket.once('close', () => clearInterval(timer))
}
