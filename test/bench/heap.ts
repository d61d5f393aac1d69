// The server's heap after each 100,000 requests whose path, Accept and Accept-Language never repeat.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import autocannon from 'autocannon'
import { sandbox } from '../support/sandbox.js'
import { pinToOwnCore, SETTINGS, start } from './servers.js'

const BATCHES = 10
const BATCH = 100_000
const root = sandbox(
  {
    'config/application.yml': `${SETTINGS['config/application.yml']}management.endpoints.web.exposure.include: prometheus`,
    'resources/messages.properties': 'hello=Hello, {0}: {1,number}',
    'resources/templates/page.html': '<p th:text="#{hello(1, 2)}"></p>',
  },
  ['web', 'thymeleaf', 'actuator'].map((name) => `@vernal/starter-${name}`),
)
const { url } = await start(['--expose-gc', join(import.meta.dirname, 'heap-server.js'), root], {
  pinned: pinToOwnCore(),
})

let count = 0
function setupRequest(request) {
  const id = count++
  const letters = id
    .toString(26)
    .replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])
    .padStart(5, 'q')
  const path = [`/items/${id}`, `/pages/${id}`, `/missing/${id}.css`][id % 3]
  const accept = `${id % 2 ? 'text/html' : 'application/json'}, application/x-${id};q=0.5, */*;q=0.1`
  return { ...request, path, headers: { accept, 'accept-language': `${letters.slice(-2)}-${letters}, en;q=0.5` } }
}

const heaps = []
for (let batch = 0; batch < BATCHES; batch++) {
  const { errors, statusCodeStats } = await autocannon({
    url,
    amount: BATCH,
    connections: 16,
    requests: [{ setupRequest }],
  })
  assert.deepEqual([errors, Object.keys(statusCodeStats)], [0, ['200', '404']])
  heaps.push((await (await fetch(`${url}/heap`)).json()) / 2 ** 20)
}
console.log(`Heap in MB after each ${BATCH} requests: ${heaps.map((each) => each.toFixed(1)).join(', ')}`)
process.exit(0)
