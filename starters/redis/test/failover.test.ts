import assert from 'node:assert/strict'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { Redis } from '@vernal/starter-redis'
import { DeleteMapping, GetMapping, HttpSession, RestController } from '@vernal/starter-web'
import { warnings } from '../../../test/support/boot.js'
import { checkout } from '../../../test/support/sandbox.js'
import { NEEDS_REDIS, startRedis } from '../../../test/support/services.js'
import { serve } from '../../web/test/serve.js'
import { eventually, REDIS } from './support.js'

@RestController('/visits')
class Visits {
  @GetMapping()
  count(session: HttpSession) {
    session.set('visits', (session.get('visits') ?? 0) + 1)
    return { visits: session.get('visits') }
  }

  @DeleteMapping()
  leave(session: HttpSession) {
    session.invalidate()
  }
}

const serveOn = (url, ...args) =>
  serve([Visits], { packages: [REDIS, '@vernal/starter-actuator'], args: [`--vernal.data.redis.url=${url}`, ...args] })
const cookieOf = ({ headers }) => ({ headers: { cookie: headers['set-cookie'][0].split(';')[0] } })

function adminOf(t, { url }) {
  const admin = new Redis(url)
  t.after(() => admin.disconnect())
  return admin
}

describe('redis', NEEDS_REDIS, () => {
  for (const path of ['/visits', '/actuator/health']) {
    test(`after a failover that leaves connections open, requests for ${path} find the new primary`, async (t) => {
      const [old, next] = [await startRedis('--repl-diskless-sync-delay', '0'), await startRedis()]
      const [oldAdmin, nextAdmin] = [adminOf(t, old), adminOf(t, next)]
      await nextAdmin.replicaof('127.0.0.1', old.port)
      // It stands for the name that moves to the new primary.
      let primary = old
      const name = createServer((socket) => {
        const upstream = connect(primary.port, '127.0.0.1').unref()
        for (const [from, to] of [
          [socket.unref(), upstream],
          [upstream, socket],
        ])
          from.on('error', () => to.destroy()).pipe(to)
      }).listen(0, '127.0.0.1')
      await once(name.unref(), 'listening')
      const http = await serveOn(`redis://127.0.0.1:${name.address().port}`)
      const mine = cookieOf(await http('/visits'))
      await eventually(async () => (await nextAdmin.dbsize()) === 1)

      await nextAdmin.replicaof('NO', 'ONE')
      await oldAdmin.replicaof('127.0.0.1', next.port)
      assert.deepEqual([(await http('/visits', mine)).status, (await http('/actuator/health')).status], [503, 503])
      primary = next
      await eventually(async () => (await http(path, mine)).status === 200)
      assert.equal((await http('/visits', mine)).json.visits, path === '/visits' ? 3 : 2)
      // An application that keeps no sessions there may well read from a replica.
      assert.equal(
        (await (await serveOn(old.url, '--vernal.session.redis.enabled=false'))('/actuator/health')).status,
        200,
      )
    })
  }

  test("the manual's user can do all that sessions and health need", async (t) => {
    const server = await startRedis()
    const [command] = /^ACL SETUSER .*/m.exec(readFileSync(join(checkout, 'docs/starters/redis.md'), 'utf8'))
    await adminOf(t, server).call(...command.split(' '))
    const http = await serveOn(
      `redis://shop:a-password@127.0.0.1:${server.port}/1`,
      '--vernal.session.redis.namespace=shop:session',
    )
    const mine = cookieOf(await http('/visits'))
    assert.equal((await http('/visits', mine)).json.visits, 2)
    await http('/visits', { ...mine, method: 'DELETE' })
    assert.deepEqual([(await http('/visits', mine)).json.visits, (await http('/actuator/health')).status], [1, 200])
    assert.deepEqual(warnings(), [])
  })
})
