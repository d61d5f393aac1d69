// Requests per second of one application on hand-written Fastify, Vernal and NestJS, in interleaved rounds on loopback.
import assert from 'node:assert/strict'
import autocannon from 'autocannon'
import { inTurn, pinToOwnCore, root, SERVERS, start } from './servers.js'
import { median, quartiles } from './statistics.js'

/** One process may be luckier with its compiler than the next, so each server is started several times. */
const STARTS = Number(process.env.STARTS ?? 5)
const ROUNDS = 5
/** V8 compiles on the server's own core, and takes a few seconds to finish. */
const WARM_UP_SECONDS = 4
const json = (body) => ({ method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) })
const CASES = {
  'JSON route': { path: '/json' },
  'Path and query': { path: '/users/42?limit=5&active=true', refused: { path: '/users/x?active=true' } },
  'Validated JSON POST': {
    path: '/users',
    ...json({ name: 'Ada', email: 'ada@example.com', age: 36 }),
    refused: { path: '/users', ...json({ name: 'Ada', email: 'ada' }) },
  },
  'Two interceptors': { path: '/guarded' },
  'Static file': { path: '/small.css', withFiles: true },
}
const names = Object.keys(SERVERS)
const pinned = pinToOwnCore()

// The generator never sleeps. Waking it would cost a server more with each response, the slower that server is.
const spin = () => setImmediate(spin)
spin()

async function assertAgreement(servers, request) {
  const answers = []
  for (const { url } of Object.values(servers)) {
    const answer = await fetch(url + request.path, request)
    const [type, marked] = ['content-type', 'x-second'].map((name) => answer.headers.get(name))
    answers.push([answer.status, type.toLowerCase(), marked, await answer.text()])
    if (request.refused) assert.equal((await fetch(url + request.refused.path, request.refused)).status, 400)
  }
  for (const answer of answers) assert.deepEqual(answer, answers[0])
}

async function measure(server, { path, method = 'GET', headers, body }, seconds) {
  const before = server.busySeconds()
  const load = { url: server.url + path, method, headers, body, connections: 32, pipelining: 8, duration: seconds }
  const { requests, duration, non2xx, errors } = await autocannon(load)
  assert.equal(non2xx + errors, 0)
  return { rate: requests.total / duration, busy: (server.busySeconds() - before) / duration }
}

for (const [title, request] of Object.entries(CASES).filter(([each]) => each.includes(process.env.CASE ?? ''))) {
  const rounds = []
  for (let count = 0; count < STARTS; count++) {
    const servers = {}
    for (const name of names)
      servers[name] = await start([SERVERS[name], root, ...(request.withFiles ? ['files'] : [])], { pinned })
    await assertAgreement(servers, request)
    for (const server of Object.values(servers)) await measure(server, request, WARM_UP_SECONDS)
    for (let round = 0; round < ROUNDS; round++) {
      const results = {}
      for (const name of inTurn(names, round + count)) results[name] = await measure(servers[name], request, 1)
      rounds.push(results)
    }
    for (const server of Object.values(servers)) await server.stop()
  }
  console.log(`${title}, medians of ${rounds.length} rounds:`)
  for (const name of names) {
    const of = (key) => median(rounds.map((results) => results[name][key]))
    const ratios = rounds.map((results) => results[name].rate / results.Fastify.rate)
    const perCpu = rounds.map((results, at) => (ratios[at] * results.Fastify.busy) / results[name].busy)
    const middle = quartiles(ratios)
      .map((each) => each.toFixed(2))
      .join(' to ')
    console.log(
      `  ${name}: ${of('rate').toFixed(0)}/s, ratio ${median(ratios).toFixed(3)} (middle half ${middle}), busy ${of('busy').toFixed(2)}, ratio for each second of CPU ${median(perCpu).toFixed(2)}`,
    )
  }
}
process.exit(0)
