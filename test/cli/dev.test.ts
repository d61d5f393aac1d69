import assert from 'node:assert/strict'
import { existsSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { compiled, vernal } from '../support/processes.js'
import { write } from '../support/sandbox.js'

const controller = (prefix) => `import { GetMapping, RestController } from '@vernal/starter-web'
import { Value } from 'vernal'
@RestController()
export class Home {
  @Value('\${word}') word!: string
  @GetMapping('/') home() { return '${prefix} ' + this.word }
}`

test('dev restarts on a change, outlasts a compile error and a failed start, and stops its application', async () => {
  const root = await compiled({ 'src/home.ts': controller('one'), 'config/application.yml': 'word: a' }, [
    '@vernal/starter-web',
  ])
  const dev = vernal(root, ['dev', '--server.port=0'])
  let url
  const nextAnswer = async () => {
    url = (await dev.waitFor(/http:\/\/127\.0\.0\.1:\d+/))[0]
    return (await fetch(url)).text()
  }
  assert.equal(await nextAnswer(), 'one a')
  write(root, { 'src/home.ts': 'export class {' })
  await dev.waitFor(/did not compile\.\s+Waiting for a change/)
  write(root, { 'src/home.ts': controller('two') })
  assert.equal(await nextAnswer(), 'two a')
  write(root, { 'config/application.yml': '\tword: b' })
  await dev.waitFor(/FAILED TO START.*Waiting for a change/s)
  write(root, { 'config/application.yml': 'word: b' })
  assert.equal(await nextAnswer(), 'two b')
  dev.child.kill('SIGTERM')
  assert.equal((await dev.ended).code, 0)
  await assert.rejects(fetch(url))
})

test('build --if-needed leaves a current build alone, and needs no compiler for a deployed one', async () => {
  const root = await compiled({})
  const built = () => statSync(join(root, 'dist/main.js')).mtimeMs
  const first = built()
  await vernal(root, ['build', '--if-needed']).ended
  assert.equal(built(), first)
  write(root, { 'src/new.ts': 'export {}' })
  rmSync(join(root, 'node_modules/typescript'))
  assert.equal((await vernal(root, ['build', '--if-needed']).ended).code, 0)
  assert.equal(existsSync(join(root, 'dist/new.js')), false)
  assert.match((await vernal(root, ['build']).ended).stderr, /TypeScript is not installed/)
})
