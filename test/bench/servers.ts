import { spawn, spawnSync } from 'node:child_process'
import { on, once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'

/** Variables such as NODE_EXTRA_CA_CERTS would slow every start alike, and flatter the ratios. */
export const ENV = { PATH: process.env.PATH }

export const SETTINGS = { 'config/application.yml': 'server:\n  port: 0\n  address: 127.0.0.1\n' }

/** Takes this process to one core. Servers that are started `pinned` get the other. */
export function pinToOwnCore() {
  const isPinned = spawnSync('taskset', ['-acp', '1', String(process.pid)]).status === 0
  if (!isPinned) console.log('taskset is missing, so nothing is pinned to a core')
  return isPinned
}

const running = new Set()
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL')
})

// However a run ends, the exit handlers must stop its servers.
process.prependListener('uncaughtException', (error) => {
  console.error(error)
  process.exit(1)
})
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1))

/** Starts a server, and waits until it has printed its address. */
export async function start(args, { pinned = false, ready = /http:\/\/[\d.:]+/ } = {}) {
  const [command, ...rest] = [...(pinned ? ['taskset', '-c', '0'] : []), process.execPath, ...args]
  const began = performance.now()
  const child = spawn(command, rest, { env: ENV, stdio: ['ignore', 'pipe', 'inherit'] })
  running.add(child)
  /** Waits for the next output that matches. */
  async function printed(pattern) {
    for await (const [text] of on(child.stdout, 'data', { signal: AbortSignal.timeout(120_000), close: ['end'] })) {
      const match = pattern.exec(text)
      if (match) return match
    }
    throw new Error(`${args.join(' ')} ended before it printed ${pattern}`)
  }
  const [url] = await printed(ready)
  const proc = (name) => readFileSync(`/proc/${child.pid}/${name}`, 'utf8')
  return {
    millis: performance.now() - began,
    url,
    printed,
    signal(name, answer) {
      child.kill(name)
      return printed(answer)
    },
    /** Of all threads, since garbage collection, the compiler and Web Crypto have their own. */
    cpuSeconds: () =>
      readdirSync(`/proc/${child.pid}/task`).reduce(
        (sum, id) => sum + Number(proc(`task/${id}/schedstat`).split(' ')[0]) / 1e9,
        0,
      ),
    peakMegabytes: () => Number(/VmHWM:\s*(\d+)/.exec(proc('status'))[1]) / 1024,
    async stop() {
      running.delete(child)
      child.kill('SIGKILL')
      await once(child, 'exit')
    },
  }
}

/** The items in an order that moves on by one in each round, so that none is always first. */
export function inTurn(items, round) {
  return items.map((_item, index) => items[(index + round) % items.length])
}
