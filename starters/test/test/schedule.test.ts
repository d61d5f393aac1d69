import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Kysely } from '@vernal/starter-sql'
import { Scheduled, ScheduledTasks } from '@vernal/starter-tasks'
import { testApplication } from '@vernal/starter-test'
import { Service } from 'vernal'
import { closeAfterTest, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { NOTES, open, SQLITE } from '../../sql/test/databases.js'

@Service()
class Notes {
  runs = 0
  constructor(readonly db: Kysely<never>) {}

  @Scheduled({ fixedRate: 1, lock: true })
  async add() {
    await this.db
      .insertInto('note')
      .values({ id: ++this.runs })
      .execute()
  }
}

async function started(options) {
  const files = {
    ...NOTES,
    'config/application.yml': 'vernal.task.scheduling.enabled: true\nvernal.config.strict: true',
  }
  const root = sandbox(files, ['@vernal/starter-sql', '@vernal/starter-tasks'])
  return closeAfterTest(await testApplication({ root, components: [Notes], env: {}, ...options }))
}

test('the schedule is held, whatever the files say, and the test fires a task', async () => {
  const app = await started()
  await sleep(20)
  await app.get(ScheduledTasks).run(Notes, 'add')
  assert.deepEqual([app.get(Notes).runs, warnings()], [1, []])
})

test('the schedule can run, and then leaves neither rows nor locks after a rollback', async () => {
  const url = await SQLITE.newUrl()
  const app = await started({ schedule: true, rollback: true, properties: { 'vernal.datasource.url': url } })
  await eventually(() => app.get(Notes).runs > 2)
  await app.close()
  const { notes, column } = await open(url, { files: NOTES })
  assert.deepEqual([await notes(), await column("select name from sqlite_master where name like '%lock%'")], [[], []])
})

test('asking for a schedule without the starter is refused', async () => {
  await assert.rejects(started({ schedule: true, starters: ['sql'] }), /add 'tasks' to starters/)
})
