import assert from 'node:assert/strict'
import { GetMapping, HttpSession, PathVariable, RestController } from '@vernal/starter-web'
import { until } from './serve.js'

let waiting = 0
const REQUESTS = 20

@RestController()
export class Attributes {
  @GetMapping('/start') start(session: HttpSession) {
    for (const name of ['kept', 'dropped']) session.set(name, 1)
  }
  /** Every request has read the session before any of them saves. */
  @GetMapping('/change/{name}') async change(@PathVariable('name') name: string, session: HttpSession) {
    waiting++
    await until(() => waiting % REQUESTS === 0)
    session.set(name, name === 'dropped' ? undefined : 1)
  }
  @GetMapping('/all') all(session: HttpSession) {
    return Object.keys(session.toObject()).sort()
  }
  @GetMapping('/end') end(session: HttpSession) {
    session.invalidate()
  }
}

export const newCookie = async (http) => (await http('/start')).headers['set-cookie'][0].split(';')[0]

/** The servers share one store. */
export async function assertKeepsConcurrentChanges(...servers) {
  const headers = { cookie: await newCookie(servers[0]) }
  const names = Array.from({ length: REQUESTS - 1 }, (_, at) => `a${at}`)
  await Promise.all(
    [...names, 'dropped'].map((name, at) => servers[at % servers.length](`/change/${name}`, { headers })),
  )
  assert.deepEqual((await servers[0]('/all', { headers })).json, [...names, 'kept'].sort())
}
