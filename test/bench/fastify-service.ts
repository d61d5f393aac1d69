// The application of vernal-service.ts, as one would write it on Fastify by hand.
import Fastify from 'fastify'
import {
  addHooks,
  authenticate,
  inTransaction,
  metricsText,
  productById,
  productsPage,
  startSession,
} from './by-hand.js'

const app = Fastify()
addHooks(app)

const signedIn = {
  async onRequest(request, reply) {
    if (!(await authenticate(request, reply))) return reply.code(401).send({ error: 'Unauthorized' })
  },
}
app.get('/open/json', () => ({ message: 'Hello, world' }))
app.get('/me', signedIn, ({ user }) => ({ name: user.name, authorities: user.authorities }))
app.get('/actuator/prometheus', signedIn, metricsText)
app.post('/session', signedIn, (request, reply) => {
  startSession(request.user, reply)
  reply.code(204).send()
})

const object = (properties) => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
  additionalProperties: false,
})
const text = (maxLength) => ({ type: 'string', pattern: '\\S', maxLength })
const line = object({ sku: text(20), quantity: { type: 'number', minimum: 1 }, price: { type: 'number', minimum: 0 } })
const body = object({
  customer: text(50),
  email: { type: 'string', format: 'email' },
  lines: { type: 'array', items: line, minItems: 1, maxItems: 100 },
})
app.post('/open/orders', { schema: { body } }, (request) => request.body)

function found(product) {
  if (!product) throw Object.assign(new Error('Not Found'), { statusCode: 404 })
  return product
}
const schema = { params: object({ id: { type: 'number' } }) }
app.get('/open/products/:id', { schema }, async ({ params }) => found(await productById(params.id)))
app.get('/open/transactional/:id', { schema }, async ({ params }) =>
  found(await inTransaction((client) => productById(params.id, client))),
)
app.get('/open/page', (_request, reply) => {
  reply.type('text/html; charset=utf-8').header('vary', 'accept, accept-language')
  return productsPage()
})

console.log(await app.listen({ port: 0, host: '127.0.0.1' }))
