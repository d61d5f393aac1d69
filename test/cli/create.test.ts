import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertHas } from '../support/boot.js'
import { INSTALLING, vernal } from '../support/processes.js'
import { emptyFolder, write } from '../support/sandbox.js'

test('nothing is written if a file would be overwritten', async () => {
  for (const path of ['src/main.ts', 'package-lock.json', 'dist/mine.js', 'config']) {
    const folder = write(emptyFolder(), { [path]: 'mine' })
    const before = readdirSync(folder, { recursive: true })
    const result = await vernal(folder, ['create', '.', '--yes']).ended
    assert.equal(result.code, 1)
    assertHas(result.stderr, 'Nothing was written', path.replace('/mine.js', ''))
    assert.deepEqual(
      [readdirSync(folder, { recursive: true }), readFileSync(join(folder, path), 'utf8')],
      [before, 'mine'],
    )
  }
})

test("a new repository's README is kept, and any folder name gives a valid package name", async () => {
  const name = 'Café "$(touch x)" <b>'
  const folder = write(emptyFolder(), { [`${name}/README.md`]: 'mine' })
  const result = await vernal(folder, ['create', name, '--no-install'], INSTALLING).ended
  assert.equal(result.code, 0, result.output)
  assertHas(result.stdout, 'Kept your README.md', `cd '${name}'`, 'npm install')
  assert.equal(readFileSync(join(folder, name, 'README.md'), 'utf8'), 'mine')
  assert.equal(JSON.parse(readFileSync(join(folder, name, 'package.json'), 'utf8')).name, 'cafe-touch-x-b')
  assert.deepEqual(readdirSync(folder), [name])
})

test('a mistake on the command line exits with 2 and a suggestion', async () => {
  const folder = emptyFolder()
  const cases = [
    [['create', 'app', '--starters', 'wbe'], 'Did you mean web?'],
    [['create', 'app', '--starter=web'], 'Did you mean --starters?'],
    [['create', 'app', '--starters', '--yes'], '--starters needs a value'],
    [['create', 'app', 'web'], 'Unexpected argument "web"'],
    [['create', 'app', '--template', 'startr'], 'Did you mean starter?'],
    [['create'], 'Name a folder'],
    [['craete'], 'Did you mean create?'],
  ]
  for (const [args, message] of cases) {
    const result = await vernal(folder, args).ended
    assert.equal(result.code, 2)
    assertHas(result.stderr, message)
  }
  assert.deepEqual(readdirSync(folder), [])
})

test('every command has help', async () => {
  const { stdout } = await vernal(emptyFolder(), ['--help']).ended
  const commands = Array.from(stdout.matchAll(/^ {2}(\w+) /gm), (match) => match[1])
  assert.ok(commands.includes('explain'))
  for (const command of commands)
    assertHas((await vernal(emptyFolder(), [command, '--help']).ended).stdout, /^Usage: \S*vernal/)
})
