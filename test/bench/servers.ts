import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { sandbox } from '../support/sandbox.js'

export const SERVERS = {
  Fastify: join(import.meta.dirname, 'fastify-server.js'),
  Vernal: join(import.meta.dirname, 'vernal-server.js'),
  NestJS: join(import.meta.dirname, 'peers/nest-server.js'),
}

/** Variables such as NODE_EXTRA_CA_CERTS would slow every start alike, and flatter the ratios. */
export const ENV = { PATH: process.env.PATH }

export const SETTINGS = { 'config/application.yml': 'server:\n  port: 0\n  address: 127.0.0.1\n' }
export const root = sandbox({ ...SETTINGS, 'resources/static/small.css': 'p { margin: 0 }\n'.repeat(64) }, [
  '@vernal/starter-web',
])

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

/** Starts a server, and waits until it has printed its address. */
export async function start(args, { pinned = false } = {}) {
  const [command, ...rest] = [...(pinned ? ['taskset', '-c', '0'] : []), process.execPath, ...args]
  const began = performance.now()
  const child = spawn(command, rest, { env: ENV, stdio: ['ignore', 'pipe', 'inherit'] })
  running.add(child)
  const [line] = await once(child.stdout, 'data', { signal: AbortSignal.timeout(120_000) })
  const proc = (name) => readFileSync(`/proc/${child.pid}/${name}`, 'utf8')
  return {
    millis: performance.now() - began,
    url: /http:\/\/[\d.:]+/.exec(line)[0],
    busySeconds: () => Number(proc('schedstat').split(' ')[0]) / 1e9,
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
