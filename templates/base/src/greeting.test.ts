import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createApplication } from 'vernal'
import { Greeter } from './greeting.js'

test('greets with the configured salutation', async (t) => {
  const app = await createApplication({ scan: import.meta.dirname, args: ['--greeting.salutation=Hi'] })
  t.after(() => app.close())

  assert.equal(app.get(Greeter).greet('Ada'), 'Hi, Ada')
})
