// A service with security, metrics, PostgreSQL and a page, against hand-written Fastify and NestJS.
import assert from 'node:assert/strict'
import { SignJWT } from 'jose'
import { assertSame } from './agreement.js'
import { JWT_SECRET, serviceApplication } from './applications.js'
import { pinToOwnCore } from './servers.js'
import { compare, posting } from './throughput.js'

async function bearer({ secret = JWT_SECRET, expires = '2h' } = {}) {
  const token = new SignJWT({ sub: 'ada', scope: 'read write' }).setProtectedHeader({ alg: 'HS256' })
  if (expires) token.setExpirationTime(expires)
  return { authorization: `Bearer ${await token.sign(Buffer.from(secret))}` }
}

async function sessionCookie({ url }) {
  const answer = await fetch(`${url}/session`, { method: 'POST', headers: await bearer() })
  assert.equal(answer.status, 204)
  return { cookie: answer.headers.get('set-cookie').split(';')[0] }
}

const lines = Array.from({ length: 5 }, (_, index) => ({ sku: `SKU-${index}`, quantity: index + 1, price: 9.5 }))
const order = (change) => posting({ customer: 'Ada', email: 'ada@example.com', lines, ...change })
const withLine = (change) => order({ lines: [...lines, { ...lines[0], ...change }] })
const byId = (path) => ({
  path: `${path}/7`,
  refused: [
    [400, { path: `${path}/x` }],
    [404, { path: `${path}/1000` }],
  ],
})

const routes = {
  json: { title: 'JSON on an open path', path: '/open/json' },
  bearer: {
    title: 'JSON with a bearer token',
    path: '/me',
    headers: await bearer(),
    refused: [
      [401, { headers: {} }],
      [401, { headers: await bearer({ secret: `another ${JWT_SECRET}` }) }],
      [401, { headers: await bearer({ expires: '1h ago' }) }],
      [401, { headers: await bearer({ expires: null }) }],
    ],
  },
  post: {
    title: 'Validated POST of an order with five lines',
    path: '/open/orders',
    ...order(),
    refused: [
      order({ customer: ' ' }),
      order({ email: 'ada' }),
      order({ lines: [] }),
      withLine({ sku: undefined }),
      withLine({ quantity: 0 }),
      withLine({ price: 'much' }),
    ].map((change) => [400, change]),
  },
  row: { title: 'One row by id', ...byId('/open/products') },
  transaction: { title: 'The same in a transaction', ...byId('/open/transactional') },
  page: { title: 'A page of 20 rows', path: '/open/page' },
  session: {
    title: 'JSON with a session cookie',
    path: '/me',
    headers: sessionCookie,
    refused: [[401, { headers: { cookie: 'SESSION=unknown' } }]],
  },
  log: { title: 'JSON with the access log on', path: '/open/json', mode: 'log' },
}

/** Error classes and the spelling of patterns are each framework's own. */
async function countedSuccesses({ url }) {
  const text = await (await fetch(`${url}/actuator/prometheus`, { headers: await bearer() })).text()
  const series = text.match(/^http_server_requests_seconds_count.*SUCCESS.*$/gm)
  return series.map((line) => line.replace(':id', '{id}')).sort()
}

async function loggedLine({ url, printed }) {
  const [[line]] = await Promise.all([printed(/^.*"\/me".*$/m), fetch(`${url}/me`, { headers: await bearer() })])
  const { time, pid, millis, ...fields } = JSON.parse(line)
  return { ...fields, varying: [typeof time, typeof pid, typeof millis] }
}

async function assertMore(servers, mode) {
  await assertSame(servers, 'metrics', countedSuccesses)
  if (mode === 'log') await assertSame(servers, 'the access log', loggedLine)
}

// Pinned first, so that PostgreSQL shares the generator's core and not the server's.
const pinned = pinToOwnCore()
await compare({ pinned, application: await serviceApplication(), routes, starts: 3, rounds: 5, assertMore })
process.exit(0)
