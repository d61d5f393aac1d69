import assert from 'node:assert/strict'
import { test } from 'node:test'
import { launchMain } from '../../../test/support/processes.js'
import { recorded } from '../../../test/support/recorded.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { NEEDS_POSTGRES, NEEDS_REDIS, startPostgres, startRedis } from '../../../test/support/services.js'
import { eventually, TASKS } from './support.js'

const JOBS = `
import { Scheduled, type ScheduledRun } from '@vernal/starter-tasks'
import { Service } from 'vernal'

const now = Date.now
Date.now = () => now() + Number(process.env.SKEW ?? 0)

@Service()
export class Jobs {
  @Scheduled({ cron: '* * * * * *', lock: true })
  tick({ scheduledAt }: ScheduledRun): void {
    console.log('tick', scheduledAt.getTime() / 1000 + ' ran')
  }

  @Scheduled({ fixedRate: 100, lock: true })
  async hold({ signal }: ScheduledRun): Promise<void> {
    console.log('holding')
    await new Promise((resolve) => signal.addEventListener('abort', () => setTimeout(resolve, 50)))
    console.log('let go')
  }
}`

const STORES = [
  [
    'PostgreSQL',
    NEEDS_POSTGRES,
    ['@vernal/starter-sql', 'pg'],
    async () => `datasource.url=${(await startPostgres()).newDatabase()}`,
  ],
  ['Redis', NEEDS_REDIS, ['@vernal/starter-redis'], async () => `data.redis.url=${(await startRedis()).url}`],
]

const ticksOf = ({ stdout }) => Array.from(stdout.matchAll(/tick (\d+) ran/g), ([, tick]) => Number(tick))

for (const [name, needs, packages, newSetting] of STORES) {
  test(
    `on ${name}, two processes whose clocks differ run each tick once, and one takes over from the other`,
    needs,
    async () => {
      const [{ root }, setting] = await Promise.all([
        recorded({ 'src/jobs.ts': JOBS }, [TASKS, ...packages]),
        newSetting(),
      ])
      const args = [
        `--vernal.${setting}`,
        '--vernal.task.scheduling.lock.lease=2s',
        '--logging.level.vernal.tasks=debug',
      ]
      const ahead = launchMain(root, args, { SKEW: '300', TZ: 'Asia/Tokyo' })
      await ahead.waitFor(/holding/)
      const behind = launchMain(root, args, { SKEW: '-300' })
      // It comes to each tick long after the other has finished with it.
      for (let seen = 0; seen < 3; seen++) await behind.waitFor(/Jobs.tick is skipped/)
      assert.doesNotMatch(behind.stdout, /holding/)

      await ahead.stop('SIGKILL')
      await eventually(() => ticksOf(behind).length > 0 && behind.stdout.includes('holding'))
      assert.equal((await behind.stop()).code, 0)
      assert.match(behind.stdout, /let go/)

      const all = [...ticksOf(ahead), ...ticksOf(behind)].sort()
      assert.deepEqual(all, [...new Set(all)])
      // The kill may fall into a run, whose lease then keeps a tick or two out.
      const before = all.filter((tick) => tick <= ticksOf(ahead).at(-1))
      assert.ok(before.length >= 2)
      assert.deepEqual(
        before,
        before.map((_, at) => before[0] + at),
      )
    },
  )
}

test('a schedule keeps an application without a server alive, and a single run does not', async () => {
  const main = `
    import { Scheduled } from '@vernal/starter-tasks'
    import { run, Service } from 'vernal'
    class Jobs { work() { console.log('ran') } }
    Scheduled(JSON.parse(process.env.SCHEDULE))(Jobs.prototype, 'work', { value: Jobs.prototype.work })
    Service()(Jobs)
    await run({ components: [Jobs] })`
  const root = sandbox({ 'dist/main.js': main }, [TASKS])
  const [repeating, single] = ['{"fixedRate":50}', '{"initialDelay":50}'].map((SCHEDULE) =>
    launchMain(root, [], { SCHEDULE }),
  )
  await repeating.waitFor(/(^ran$.*){3}/ms)
  assert.equal((await repeating.stop()).code, 0)
  const { code, stdout } = await single.ended
  assert.deepEqual([code, stdout.match(/^ran$/gm)], [0, ['ran']])
})
