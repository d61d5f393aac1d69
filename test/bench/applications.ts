// The two applications: their files, and the arguments that start each on Fastify, Vernal and NestJS.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import { checkout } from '../support/sandbox.js'
import { compiled } from './compiled.js'
import { SETTINGS } from './servers.js'

export const JWT_SECRET = 'a secret for benchmarks, of 32 bytes or more'

const sourceOf = (name) => readFileSync(join(checkout, 'test/bench', name), 'utf8')

function serversOf(kind, files, packages) {
  const root = compiled(
    { ...files, 'src/app.ts': sourceOf(`vernal-${kind}.ts`), 'src/rows.ts': sourceOf('rows.ts') },
    packages,
  )
  const peer = (file) => [join(import.meta.dirname, file), root]
  return {
    Fastify: peer(`fastify-${kind}.js`),
    Vernal: [join(root, 'dist/main.js')],
    NestJS: peer(`peers/nest-${kind}.js`),
  }
}

export function webApplication() {
  return { servers: serversOf('server', { 'resources/static/small.css': 'p { margin: 0 }\n'.repeat(64) }) }
}

const PRODUCTS = `
create table product (id integer primary key, name text not null, price double precision not null, stocked boolean not null);
insert into product select n, 'Product <' || n || '> & Co', n * 1.25, n % 3 > 0 from generate_series(1, 100) n;
analyze product`

const page = (rows) =>
  `<!DOCTYPE html><html><head><title>Products</title></head><body><table>${rows}</table></body></html>`
const THYMELEAF_ROWS =
  '<tr th:each="p : ${products}"><td><a th:href="@{/open/products/{id}(id=${p.id})}" th:text="${p.name}"></a></td><td th:text="${p.price}"></td><td th:text="${p.stocked} ? \'In stock\' : \'Sold out\'"></td></tr>'
const ETA_ROWS =
  '<% for (const p of it.products) { %><tr><td><a href="/open/products/<%= p.id %>"><%= p.name %></a></td><td><%= p.price %></td><td><%= p.stocked ? "In stock" : "Sold out" %></td></tr><% } %>'

const settingsFor = (url) => `${SETTINGS['config/application.yml']}
management.endpoints.web.exposure.include: health,metrics,prometheus
vernal:
  datasource.url: ${url}
  security:
    oauth2.resourceserver.jwt.secret-key: ${JWT_SECRET}
    prefer-stateless: false # it signs in to a session too
    csrf.ignored-paths: /open/orders
    rules:
      - { paths: /open/**, access: permit-all }
`

/** Starts a PostgreSQL server, which ends with this process. */
export async function serviceApplication() {
  // Loaded late, since it brings in the test runner.
  const { startPostgres } = await import('../support/services.js')
  const url = (await startPostgres()).newDatabase()
  const client = new pg.Client(url)
  await client.connect()
  await client.query(PRODUCTS)
  await client.end()
  const files = {
    'config/application.yml': settingsFor(url),
    'resources/templates/products.html': page(THYMELEAF_ROWS),
    'peer.json': { url, secret: JWT_SECRET },
    'views/products.eta': page(ETA_ROWS),
  }
  const starters = ['web', 'thymeleaf', 'sql', 'security', 'actuator'].map((name) => `@vernal/starter-${name}`)
  return { servers: serversOf('service', files, [...starters, 'pg']) }
}
