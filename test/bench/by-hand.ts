// What Vernal's starters do for vernal-service.ts, written by hand for the Fastify and NestJS services.
import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse as parseCookies } from 'cookie'
import { Eta } from 'eta'
import { jwtVerify } from 'jose'
import pg from 'pg'
import pino from 'pino'
import { collectDefaultMetrics, Histogram, register } from 'prom-client'

const [root, mode] = process.argv.slice(2)
const { url, secret } = JSON.parse(readFileSync(join(root, 'peer.json'), 'utf8'))

const SECURITY_HEADERS = {
  'cache-control': 'no-cache, no-store, max-age=0, must-revalidate',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
}
const OUTCOMES = [undefined, 'INFORMATIONAL', 'SUCCESS', 'REDIRECTION', 'CLIENT_ERROR', 'SERVER_ERROR']

collectDefaultMetrics()
const durations = new Histogram({
  name: 'http_server_requests_seconds',
  help: 'How long HTTP requests took.',
  labelNames: ['exception', 'method', 'outcome', 'status', 'uri'],
})

export const metricsText = () => register.metrics()

/** Gives a Fastify instance the security headers, the histogram and, if asked for, the access log. */
export function addHooks(app) {
  app.decorateRequest('user', null)
  app.decorateRequest('exception', 'none')
  app.addHook('onRequest', (_request, reply, done) => {
    reply.headers(SECURITY_HEADERS)
    done()
  })
  app.addHook('onError', (request, _reply, error, done) => {
    request.exception = error.constructor.name
    done()
  })
  app.addHook('onResponse', (request, reply, done) => {
    const labels = {
      exception: request.exception,
      method: request.method,
      outcome: OUTCOMES[Math.floor(reply.statusCode / 100)],
      status: reply.statusCode,
      uri: request.routeOptions.url ?? 'NOT_FOUND',
    }
    durations.observe(labels, reply.elapsedTime / 1000)
    done()
  })
  if (mode === 'log') addAccessLog(app)
}

function addAccessLog(app) {
  const logger = pino({
    base: { pid: process.pid, logger: 'vernal.web.access' },
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  })
  app.addHook('onResponse', (request, reply, done) => {
    const fields = {
      method: request.method,
      path: request.url.split('?', 1)[0],
      pattern: request.routeOptions.url,
      status: reply.statusCode,
      millis: Math.round(reply.elapsedTime * 10) / 10,
      ip: request.ip,
      user: request.user?.name,
      agent: request.headers['user-agent'],
    }
    logger.info(fields, '%s %s %d', fields.method, fields.path, fields.status)
    done()
  })
}

const key = await crypto.subtle.importKey('raw', Buffer.from(secret), { name: 'HMAC', hash: 'SHA-256' }, false, [
  'verify',
])
const SESSION_MILLIS = 30 * 60_000
// Random ids in a map, as in Vernal. @fastify/session would also sign and hash for each request, which Vernal does not.
const sessions = new Map()

export function startSession(user, reply) {
  const id = randomBytes(32).toString('base64url')
  sessions.set(id, { user, expires: Date.now() + SESSION_MILLIS })
  reply.header('set-cookie', `SESSION=${id}; Path=/; HttpOnly; SameSite=Lax`)
}

/** Sets `request.user` from a bearer token or a session. Without one, it sets the challenge and gives false. */
export async function authenticate(request, reply) {
  const { authorization, cookie = '' } = request.headers
  if (authorization?.startsWith('Bearer ')) {
    try {
      const { payload } = await jwtVerify(authorization.slice(7), key, { requiredClaims: ['exp'], clockTolerance: 60 })
      request.user = { name: payload.sub, authorities: payload.scope?.split(' ').map((each) => `SCOPE_${each}`) ?? [] }
      return true
    } catch {
      reply.header('www-authenticate', 'Bearer error="invalid_token"')
      return false
    }
  }
  const session = sessions.get(parseCookies(cookie).SESSION)
  if (!session || session.expires < Date.now()) {
    reply.header('www-authenticate', 'Bearer')
    return false
  }
  session.expires = Date.now() + SESSION_MILLIS
  request.user = session.user
  return true
}

// The size and idle time are Vernal's defaults, and it too connects once before it listens.
const pool = new pg.Pool({ connectionString: url, max: 10, idleTimeoutMillis: 60_000 })
await pool.query('select 1')

export async function productById(id, db = pool) {
  return (await db.query('select * from product where id = $1', [id])).rows[0]
}

export async function inTransaction(work) {
  const client = await pool.connect()
  try {
    await client.query('begin')
    const result = await work(client)
    await client.query('commit')
    return result
  } catch (error) {
    await client.query('rollback')
    throw error
  } finally {
    client.release()
  }
}

const eta = new Eta({ views: join(root, 'views'), cache: true })

export async function productsPage() {
  const { rows } = await pool.query('select * from product order by id limit $1', [20])
  return eta.render('products', { products: rows })
}
