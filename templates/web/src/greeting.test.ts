import assert from 'node:assert/strict'
import { test } from 'node:test'
import { testApplication } from '@vernal/starter-test'
import { Greeter, GreetingController, GreetingProperties } from './greeting.js'

test('greets with the configured salutation', async () => {
  // A slice, with no login or database. Without `components` and `starters`, it is the whole application.
  await using app = await testApplication({
    components: [GreetingController, Greeter, GreetingProperties],
    starters: ['web'],
    properties: { 'greeting.salutation': 'Hi' },
  })

  const response = await app.fetch('/greetings/Ada?times=2')

  assert.deepEqual(await response.json(), { text: 'Hi, Ada', times: 2 })
})
