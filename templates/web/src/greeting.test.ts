import assert from 'node:assert/strict'
import { test } from 'node:test'
import { WebServer } from '@vernal/starter-web'
import { createApplication } from 'vernal'

test('greets with the configured salutation', async (t) => {
  const app = await createApplication({ scan: import.meta.dirname, args: ['--greeting.salutation=Hi'] })
  t.after(() => app.close())

  const response = await app.get(WebServer).fastify.inject('/greetings/Ada?times=2')

  assert.deepEqual(response.json(), { text: 'Hi, Ada', times: 2 })
})
