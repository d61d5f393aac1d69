// The web starter alone, against hand-written Fastify and NestJS.
import { webApplication } from './applications.js'
import { pinToOwnCore } from './servers.js'
import { compare, posting } from './throughput.js'

const routes = {
  json: { title: 'JSON route', path: '/json' },
  path: {
    title: 'Path and query',
    path: '/users/42?limit=5&active=true',
    refused: [[400, { path: '/users/x?active=true' }]],
  },
  post: {
    title: 'Validated JSON POST',
    path: '/users',
    ...posting({ name: 'Ada', email: 'ada@example.com', age: 36 }),
    refused: [[400, posting({ name: 'Ada', email: 'ada' })]],
  },
  list: { title: 'A list of 100 objects, against a response schema', path: '/customers' },
  interceptors: { title: 'Two interceptors', path: '/guarded' },
  file: { title: 'Static file', path: '/small.css', mode: 'files', ownHeaders: ['cache-control'] },
}

await compare({ pinned: pinToOwnCore(), application: webApplication(), routes, starts: 2, rounds: 6 })
process.exit(0)
