import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertHas, assertLacks } from '../support/boot.js'
import { succeed } from '../support/processes.js'
import { recorded } from '../support/recorded.js'
import { checkout } from '../support/sandbox.js'

const read = (path) => readFileSync(join(checkout, path), 'utf8')

/** Follows a guide: each block that starts by naming a file is added to that file, and then its tests are run. */
async function follow(page, starters) {
  const text = read(page)
  const files = { 'config/application.yml': read('templates/base/config/application.yml') }
  for (const [, path, content] of text.matchAll(
    /^```\w+\n(?:\/\/|--|#|<!--) ((?:src|config|resources)\/[\w./-]+).*\n([\s\S]*?)^```/gm,
  ))
    files[path] = (files[path] ?? '') + content
  const added = Array.from(text.matchAll(/^npx vernal add (.+)$/gm), ([, names]) => names.split(' ')).flat()
  const { root, output } = await recorded(
    files,
    [...starters, ...added].map((name) => `@vernal/starter-${name}`),
  )
  assert.equal(output, '')
  const { stdout } = await succeed(process.execPath, ['--test'], { cwd: join(root, 'dist') })
  assertHas(stdout, new RegExp(`pass ${text.match(/^test\(/gm).length}\\b`))
  assertLacks(stdout, '"warn"')
  return Object.keys(files)
}

test("the tutorial's service passes its test", async () => {
  assert.ok((await follow('docs/guides/tutorial.md', ['web', 'test'])).includes('resources/templates/notes.html'))
})

test('the examples of the testing guide pass', () => follow('docs/guides/testing.md', ['web', 'test']))
