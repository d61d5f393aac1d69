import assert from 'node:assert/strict'
import { join } from 'node:path'
import { before, test } from 'node:test'
import { assertHas, assertLacks } from '../support/boot.js'
import { launch, occupyPort, vernal } from '../support/processes.js'
import { recorded } from '../support/recorded.js'
import { checkout } from '../support/sandbox.js'
import { needs } from '../support/services.js'

const SOURCE = `import { setTimeout as sleep } from 'node:timers/promises'
import { Kysely } from '@vernal/starter-sql'
import { Scheduled } from '@vernal/starter-tasks'
import { CommandLineRunner, ConfigurationProperties, Lazy, PreDestroy, Service } from 'vernal'

@ConfigurationProperties('shop')
export class ShopProperties { name = 'none'; password = '' }

@Service()
export class Notes {
  constructor(private readonly db: Kysely<{ note: { text: string } }>) {}
  async add(text: string): Promise<void> { await sleep(20); await this.db.insertInto('note').values({ text }).execute() }
  all() { return this.db.selectFrom('note').selectAll().execute() }
  isDate(value: unknown): boolean { return value instanceof Date }
  @Scheduled({ fixedRate: '1ms' }) tick(): void { console.log('TICKED') }
  @PreDestroy() close(): void { console.log('closed') }
}
@Service() export class Import extends CommandLineRunner { run(): void { console.log('RAN') } }
export class Note {}
@Service('fetch') export class Fetch {}
@Service() @Lazy() export class Sleeper { constructor() { console.log('WOKE') } }`

let root
before(async () => {
  const files = {
    'src/notes.ts': SOURCE,
    'resources/db/migration/V1__notes.sql': 'create table note (text text);',
    'config/application.yml': 'shop.password: hunter2-hunter2\nlogging.level.root: warn',
  }
  ;({ root } = await recorded(
    files,
    ['web', 'sql', 'tasks'].map((name) => `@vernal/starter-${name}`),
  ))
})

function piped(lines, ...args) {
  const session = vernal(root, ['console', ...args])
  session.child.stdin.end(lines)
  return session.ended
}

test('piped lines run in turn on the beans, with no port, schedule or runner', async (t) => {
  const { port, release } = await occupyPort()
  t.after(release)
  const lines = [
    "for (const text of ['a', 'b']) {\r",
    '  await notes.add(text)',
    '}',
    '',
    'const all = await app.get("notes").all()',
    'all.map(({ text }) => text).join()',
    '[notes.isDate(new Date()), typeof fetch, typeof Note, shopProperties.name, shopProperties.password]',
    '.beans fetch',
  ]
  const { code, output } = await piped(lines.join('\n'), `--server.port=${port}`, '--shop.name=corner')
  assert.deepEqual(
    { code, output },
    {
      code: 0,
      output: `'a,b'\n[ true, 'function', 'function', 'corner', '******' ]\napp.get("fetch"): Fetch\nclosed\n`,
    },
  )
})

test('a piped line that fails ends the input with code 1, and the beans are closed', async () => {
  for (const line of ['missing()', 'await Promise.reject(new Error("no"))', 'notes..all()', 'if (true) {']) {
    const { code, output } = await piped(`${line}\nconsole.log('AFTER')\n`)
    assert.equal(code, 1, line)
    assertHas(output, /Uncaught|in the middle of a statement/, 'closed')
    assertLacks(output, 'AFTER')
  }
  const { code, stderr } = await piped('1', '--vernal.datasource.url=nonsense')
  assert.equal(code, 1)
  assertHas(stderr, 'INVALID_DATABASE_URL')
})

test(
  'on a terminal it completes names, outlasts an error, and creates a lazy bean only when it is used',
  needs('script'),
  async () => {
    const command = `'${process.execPath}' '${join(checkout, 'bin/vernal.js')}' console`
    const session = launch('script', ['-qec', command, '/dev/null'], {
      cwd: root,
      env: { TERM: 'xterm', NO_COLOR: '1' },
    })
    async function type(keys, answer) {
      for (const key of keys) {
        // Keys that come at once count as pasted, and are not completed.
        session.child.stdin.write(key)
        await new Promise((resolve) => setTimeout(resolve, 100))
      }
      await session.waitFor(answer)
    }
    await session.waitFor(/sample> /)
    await type(['notes.isD', '\t'], /ate/)
    await type(['(1)\r'], /false/)
    await type(['missing\r'], /ReferenceError/)
    await type(['sleepe', '\t'], /sleeper/)
    assertLacks(session.output, 'WOKE')
    await type(['\r'], /WOKE/)
    await type(['\x04'], /closed/)
    assert.equal((await session.ended).code, 0)
  },
)
