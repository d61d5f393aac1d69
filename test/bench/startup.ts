// Time from spawning a process until it listens, and its peak memory by then.
import assert from 'node:assert/strict'
import { serviceApplication, webApplication } from './applications.js'
import { chosen, count } from './choices.js'
import { inTurn, start } from './servers.js'
import { median, spread } from './statistics.js'

const ROUNDS = count('ROUNDS', 21)

async function compareStarts(title, servers, path) {
  const names = chosen('SERVERS', servers)
  const rounds = []
  for (let round = 0; round <= ROUNDS; round++) {
    const results = {}
    for (const name of inTurn(names, round)) {
      const server = await start(servers[name])
      results[name] = { ms: server.millis, 'ms of CPU': server.cpuSeconds() * 1000, MB: server.peakMegabytes() }
      assert.deepEqual(await (await fetch(server.url + path)).json(), { message: 'Hello, world' })
      await server.stop()
    }
    // The first round only fills the file cache.
    if (round > 0) rounds.push(results)
  }
  console.log(`Start-up of ${title}, medians of ${ROUNDS} rounds:`)
  for (const name of names) {
    const figures = Object.keys(rounds[0][name]).map((unit) => {
      const ratios = rounds.map((results) => results[name][unit] / results[names[0]][unit])
      const ratio = name === names[0] ? '' : `, ratio ${spread(ratios)}`
      return `${median(rounds.map((results) => results[name][unit])).toFixed(0)} ${unit}${ratio}`
    })
    console.log(`  ${name}: ${figures.join('; ')}`)
  }
}

const comparisons = {
  service: async () => compareStarts('the service', (await serviceApplication()).servers, '/open/json'),
  web() {
    const { servers } = webApplication()
    const title = 'the web starter alone, against a Fastify with no schemas'
    return compareStarts(title, { ...servers, Fastify: [...servers.Fastify, 'no-schemas'] }, '/json')
  },
}
for (const key of chosen('ROUTES', comparisons)) await comparisons[key]()
process.exit(0)
