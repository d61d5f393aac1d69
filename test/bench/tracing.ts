// What tracing costs a request, in the server's own CPU time, with a collector that answers, is stopped, or hangs.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import autocannon from 'autocannon'
import { count } from './choices.js'
import { compiled } from './compiled.js'
import { inTurn, pinToOwnCore, SETTINGS, start } from './servers.js'
import { median, spread } from './statistics.js'

const ROUNDS = count('ROUNDS', 4)
const WARM_UP_ROUNDS = 2
const ROUTES = { '/plain': 3000, '/query': 1200 }
const APP = `import { Kysely, sql } from '@vernal/starter-sql'
import { GetMapping, RestController } from '@vernal/starter-web'
@RestController()
export class Api {
  constructor(private readonly db: Kysely<object>) {}
  @GetMapping('/plain') plain() { return { id: 7 } }
  @GetMapping('/query') async query() { return (await sql\`select \${7} as id\`.execute(this.db)).rows[0] }
}`

async function collector(answers) {
  const state = { batches: 0 }
  const server = createServer((request, response) => {
    state.batches++
    request.resume().on('end', () => answers && response.end())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const flag = `--management.opentelemetry.tracing.export.otlp.endpoint=http://127.0.0.1:${server.address().port}`
  return Object.assign(state, { flag, stop: () => server.close().closeAllConnections() })
}

const [answering, hanging, stopped] = [await collector(true), await collector(false), await collector(true)]
const mainWith = (...starters) =>
  join(
    compiled(
      { ...SETTINGS, 'src/app.ts': APP },
      starters.map((name) => `@vernal/starter-${name}`),
    ),
    'dist/main.js',
  )
const [untraced, traced] = [mainWith('web', 'sql'), mainWith('web', 'sql', 'tracing')]
const ALL = '--management.tracing.sampling.probability=1'
const CASES = {
  'without the starter': [untraced],
  'a tenth sampled': [traced, answering.flag],
  'all sampled': [traced, ALL, answering.flag],
  'all sampled, collector stopped': [traced, ALL, stopped.flag],
  'all sampled, collector hangs': [traced, ALL, hanging.flag],
}

const pinned = pinToOwnCore()
const names = Object.keys(CASES)
const servers = {}
for (const name of names) servers[name] = await start(CASES[name], { pinned })
// Only now, so that no server can have been given its port.
stopped.stop()

async function send(server, path) {
  const [amount, before] = [ROUTES[path], server.cpuSeconds()]
  const result = await autocannon({
    url: server.url + path,
    amount,
    connections: 16,
    sampleInt: 10,
    expectBody: '{"id":7}',
  })
  assert.deepEqual([result['2xx'], result.mismatches], [amount, 0])
  return { micros: ((server.cpuSeconds() - before) * 1e6) / amount, slowest: result.latency.p99 }
}

const rounds = Object.fromEntries(Object.keys(ROUTES).map((path) => [path, []]))
for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
  for (const [path, measured] of Object.entries(rounds)) {
    const results = {}
    for (const name of inTurn(names, round)) results[name] = await send(servers[name], path)
    if (round >= WARM_UP_ROUNDS) measured.push(results)
  }
}
assert.ok(answering.batches > 0 && hanging.batches > 0 && stopped.batches === 0)

for (const [path, measured] of Object.entries(rounds)) {
  console.log(`${path}, medians of ${ROUNDS} rounds:`)
  for (const name of names) {
    const of = (key) => median(measured.map((results) => results[name][key]))
    const ratios = measured.map((results) => results[names[0]].micros / results[name].micros)
    const ratio = name === names[0] ? '' : `, throughput ratio ${spread(ratios)}`
    console.log(`  ${name}: ${of('micros').toFixed(0)} µs of CPU a request${ratio}, p99 ${of('slowest')} ms`)
  }
}
for (const [name, server] of Object.entries(servers)) {
  console.log(`${name}: started in ${server.millis.toFixed(0)} ms, ${server.peakMegabytes().toFixed(0)} MB at most`)
  await server.stop()
}
for (const each of [answering, hanging]) each.stop()
