// Requests per second of one application on Vernal and on hand-written Fastify, in interleaved rounds on loopback.
import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import autocannon from 'autocannon'
import { sandbox } from '../support/sandbox.js'
import { median } from './statistics.js'

const ROUNDS = Number(process.env.ROUNDS ?? 21)
const SECONDS = 1
const CASES = {
  'JSON route': { path: '/json' },
  'Path and query': { path: '/users/42?limit=5&active=true' },
  'Validated JSON POST': {
    path: '/users',
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"name":"Ada","email":"ada@example.com","age":36}',
  },
  'Two interceptors': { path: '/guarded' },
}

// The load generator takes one core, and whichever server is under load the other.
const isPinned = spawnSync('taskset', ['-acp', '1', String(process.pid)]).status === 0
const root = sandbox({}, ['@vernal/starter-web'])

async function start(name) {
  const command = [
    ...(isPinned ? ['taskset', '-c', '0'] : []),
    process.execPath,
    join(import.meta.dirname, `${name}-server.js`),
    root,
  ]
  const child = spawn(command[0], command.slice(1), { stdio: ['ignore', 'pipe', 'inherit'] })
  process.on('exit', () => child.kill())
  return { child, url: /http:\/\/[\d.:]+/.exec((await once(child.stdout, 'data'))[0])[0] }
}

/** Seconds that a process has run, to tell whether the server or the load generator set the pace. */
function busySeconds({ child }) {
  return isPinned ? Number(readFileSync(`/proc/${child.pid}/schedstat`, 'utf8').split(' ')[0]) / 1e9 : Number.NaN
}

async function measure(server, { path, ...request }) {
  const before = busySeconds(server)
  const { requests, duration, non2xx, errors } = await autocannon({
    url: server.url + path,
    ...request,
    connections: 32,
    pipelining: 8,
    duration: SECONDS,
  })
  assert.equal(non2xx + errors, 0)
  const busy = busySeconds(server) - before
  return { rate: requests.total / duration, perBusySecond: requests.total / busy, load: busy / duration }
}

const servers = [await start('fastify'), await start('vernal')]
console.log(`${ROUNDS} rounds of ${SECONDS} s${isPinned ? '' : '; taskset is missing, so nothing is pinned to a core'}`)
for (const [name, request] of Object.entries(CASES)) {
  const answers = await Promise.all(servers.map(({ url }) => fetch(url + request.path, request)))
  const [expected, actual] = await Promise.all(
    answers.map(async (answer) => [
      answer.status,
      answer.headers.get('content-type'),
      answer.headers.get('x-second'),
      await answer.text(),
    ]),
  )
  assert.deepEqual(actual, expected)

  const rounds = []
  for (let round = -1; round < ROUNDS; round++) {
    const results = []
    for (const index of round % 2 ? [1, 0] : [0, 1]) results[index] = await measure(servers[index], request)
    // The first round only warms both up.
    if (round >= 0) rounds.push(results)
  }
  const of = (index, key) => median(rounds.map((results) => results[index][key]))
  const ratios = (key) => rounds.map(([fastify, vernal]) => vernal[key] / fastify[key])
  const range = `${Math.min(...ratios('rate')).toFixed(2)} to ${Math.max(...ratios('rate')).toFixed(2)}`
  console.log(
    `${name}: Fastify ${of(0, 'rate').toFixed(0)}/s, Vernal ${of(1, 'rate').toFixed(0)}/s, ratio ${median(ratios('rate')).toFixed(2)} (${range}); ` +
      `per second of server CPU ${median(ratios('perBusySecond')).toFixed(2)}; servers busy ${of(0, 'load').toFixed(2)} and ${of(1, 'load').toFixed(2)}`,
  )
}
process.exit(0)
