import { describe } from 'node:test'
import { FailedJobs, JobHandler, JobQueue } from '@vernal/starter-jobs'
import { Redis } from '@vernal/starter-redis'
import { Component } from 'vernal'
import { boot } from '../../../test/support/boot.js'
import { NEEDS_POSTGRES, NEEDS_REDIS, startRedis } from '../../../test/support/services.js'
import { flagsOf, POSTGRES } from '../../sql/test/databases.js'

export const JOBS = '@vernal/starter-jobs'
export const WITH_REDIS = ['@vernal/starter-redis']
export const WITH_SQL = ['@vernal/starter-sql', 'pg', 'mysql2']

let redis
let namespaces = 0
export const redisServer = () => {
  redis ??= startRedis()
  return redis
}

/** Each `place()` is empty, and says how applications reach it. */
export const IN_PROCESS = { name: 'in-process', needs: {}, place: async () => ({ packages: [], settings: {} }) }
export const REDIS = {
  name: 'redis',
  needs: NEEDS_REDIS,
  server: redisServer,
  place: async () => ({
    packages: WITH_REDIS,
    settings: { 'data.redis.url': (await redisServer()).url, 'jobs.namespace': `app-${++namespaces}` },
  }),
}
export const POSTGRESQL = {
  name: 'postgresql',
  needs: NEEDS_POSTGRES,
  server: POSTGRES.server,
  place: async () => ({ packages: WITH_SQL, settings: { 'datasource.url': await POSTGRES.newUrl() } }),
}
export const DURABLE = [REDIS, POSTGRESQL]

export function onBackends(declareTests, backends = [IN_PROCESS, ...DURABLE]) {
  for (const backend of backends) describe(backend.name, backend.needs, () => declareTests(backend))
}

/** A place that has the sql starter on this URL too. */
export const withDatabase = ({ packages, settings }, url) => ({
  packages: [...new Set([...packages, ...WITH_SQL])],
  settings: { ...settings, 'datasource.url': url },
})

/** `settings` are keys below `vernal.`. */
export async function start(place, components = [], settings = {}, { packages = [], ...options } = {}) {
  const args = flagsOf({ ...place.settings, ...settings })
  const app = await boot(components, { packages: [JOBS, ...place.packages, ...packages], args, ...options })
  return { app, jobs: app.get(JobQueue), failed: app.get(FailedJobs), redis: () => app.get(Redis) }
}

let handlers = 0
/** A bean that handles a type with a function. */
export function handling(type, handle, options = {}) {
  @Component(`handler${++handlers}`)
  class Handler {
    @JobHandler(type, options)
    handle(payload, context) {
      return handle(payload, context)
    }
  }
  return Handler
}

/** A handler that keeps its payloads in `seen`. */
export function recording(type, options) {
  const seen = []
  return [handling(type, (payload) => seen.push(payload), options), seen]
}

export const NO_WORKER = { 'jobs.worker.enabled': false }
export const EMPTY = { waiting: 0, delayed: 0, active: 0, failed: 0 }
