// Time from spawning a process until it listens, and its peak memory by then.
import assert from 'node:assert/strict'
import { inTurn, root, SERVERS, start } from './servers.js'
import { median } from './statistics.js'

const ROUNDS = 21
const names = Object.keys(SERVERS)
const rounds = []
for (let round = 0; round <= ROUNDS; round++) {
  const results = {}
  for (const name of inTurn(names, round)) {
    const server = await start([SERVERS[name], root])
    results[name] = { ms: server.millis, MB: server.peakMegabytes() }
    assert.deepEqual(await (await fetch(`${server.url}/json`)).json(), { message: 'Hello, world' })
    await server.stop()
  }
  // The first round only fills the file cache.
  if (round > 0) rounds.push(results)
}
console.log(`Start-up, medians of ${ROUNDS} rounds:`)
for (const name of names) {
  const figure = (unit) =>
    `${median(rounds.map((results) => results[name][unit])).toFixed(0)} ${unit}, ratio ${median(rounds.map((results) => results[name][unit] / results.Fastify[unit])).toFixed(2)}`
  console.log(`  ${name}: ${figure('ms')}; ${figure('MB')}`)
}
process.exit(0)
