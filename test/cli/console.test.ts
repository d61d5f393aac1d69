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

test('a piped script runs on the beans, with no port, schedule or runner', async (t) => {
  const { port, release } = await occupyPort()
  t.after(release)
  const script = `\uFEFFfor (const text of ['a', 'b', 'c']) await notes.add(text)
const deletion = kysely.deleteFrom('note')
  .where('text', '=', 'b')
await deletion.execute()
console.log((await app.get('notes').all()).map(({ text }) => text).join())
return [notes.isDate(new Date()), typeof fetch, typeof Note, shopProperties.name, shopProperties.password]`
  const saved = Buffer.from(script.replaceAll('\n', '\r\n'), 'utf16le')
  const { code, output } = await piped(saved, `--server.port=${port}`, '--shop.name=corner')
  assert.deepEqual(
    { code, output },
    { code: 0, output: "a,c\n[ true, 'function', 'function', 'corner', '******' ]\nclosed\n" },
  )
  assert.equal((await piped('notes.all();\n')).output, '[]\nclosed\n')
})

test('a script that fails ends with code 1, and one that is not valid does not begin', async () => {
  for (const script of [
    "missing()\nconsole.log('AFTER')",
    "await Promise.reject(new Error('hunter2-hunter2'))",
    "kysely.deleteFrom('nope').execute(); 1",
  ]) {
    const { code, output } = await piped(script)
    assert.equal(code, 1, script)
    assertHas(output, 'Error', 'closed')
    assertLacks(output, 'AFTER', 'hunter2')
  }
  const invalid = await piped("console.log('BEFORE')\nif (true) {")
  assert.deepEqual([invalid.code, invalid.stdout], [1, ''])
  assertHas(invalid.stderr, 'none of it has run')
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
    await type(['.beans fetch\r'], /app.get\("fetch"\): Fetch/)
    await type(['missing\r'], /ReferenceError/)
    await type(['sleepe', '\t'], /sleeper/)
    assertLacks(session.output, 'WOKE')
    await type(['\r'], /WOKE/)
    await type(['\x04'], /closed/)
    assert.equal((await session.ended).code, 0)
  },
)
