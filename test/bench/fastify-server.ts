// The application of vernal-server.ts, as one would write it on Fastify by hand.
import Fastify from 'fastify'
import { ROWS } from './rows.js'

const [root, mode] = process.argv.slice(2)
// Without a schema, Fastify starts without loading Ajv.
const checking = (schema) => (mode === 'no-schemas' ? {} : { schema })

const app = Fastify()
app.get('/json', () => ({ message: 'Hello, world' }))

const number = { type: 'number' }
const schema = {
  params: { type: 'object', properties: { id: number }, required: ['id'] },
  querystring: {
    type: 'object',
    properties: { limit: { ...number, default: 10 }, active: { type: 'boolean' } },
    required: ['active'],
  },
}
app.get('/users/:id', checking(schema), ({ params, query }) => ({
  id: params.id,
  limit: query.limit,
  active: query.active,
}))

const body = {
  type: 'object',
  properties: {
    name: { type: 'string', minLength: 1, maxLength: 50 },
    email: { type: 'string', format: 'email' },
    age: { ...number, minimum: 18 },
  },
  required: ['name'],
  additionalProperties: false,
}
app.post('/users', checking({ body }), (request) => request.body)

const TYPES = {
  id: 'integer',
  name: 'string',
  email: 'string',
  street: 'string',
  city: 'string',
  note: 'string',
  balance: 'number',
  orders: 'integer',
  active: 'boolean',
  verified: 'boolean',
}
const properties = Object.fromEntries(Object.entries(TYPES).map(([name, type]) => [name, { type }]))
const items = { type: 'object', properties, required: Object.keys(TYPES) }
app.get('/customers', checking({ response: { 200: { type: 'array', items } } }), () => ROWS)

const hook = (name) => (_request, reply, done) => {
  reply.header(name, 'yes')
  done()
}
app.get('/guarded', { preHandler: [hook('x-first'), hook('x-second')] }, () => ({ message: 'Hello, world' }))

// Only where files are measured, since the plugin would slow Fastify's start and its router.
if (mode === 'files') app.register(import('./peers/fastify-static.js'), { root: `${root}/resources/static` })

console.log(await app.listen({ port: 0, host: '127.0.0.1' }))
