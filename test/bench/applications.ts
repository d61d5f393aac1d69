// The two applications: their files, and the arguments that start each on Fastify, Vernal and NestJS.
import { join } from 'node:path'
import pg from 'pg'
import { EDITION_2, sandbox } from '../support/sandbox.js'
import { SETTINGS } from './servers.js'

export const JWT_SECRET = 'a secret for benchmarks, of 32 bytes or more'

function serversOf(kind, root) {
  const files = { Fastify: `fastify-${kind}.js`, Vernal: `vernal-${kind}.js`, NestJS: `peers/nest-${kind}.js` }
  return Object.fromEntries(
    Object.entries(files).map(([name, file]) => [name, [join(import.meta.dirname, file), root]]),
  )
}

export function webApplication() {
  const files = { ...SETTINGS, 'resources/static/small.css': 'p { margin: 0 }\n'.repeat(64) }
  return { servers: serversOf('server', sandbox(files, ['@vernal/starter-web'])) }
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
    ...EDITION_2,
    'config/application.yml': settingsFor(url),
    'resources/templates/products.html': page(THYMELEAF_ROWS),
    'peer.json': { url, secret: JWT_SECRET },
    'views/products.eta': page(ETA_ROWS),
  }
  const starters = ['web', 'thymeleaf', 'sql', 'security', 'actuator'].map((name) => `@vernal/starter-${name}`)
  return { servers: serversOf('service', sandbox(files, [...starters, 'pg'])) }
}
