import assert from 'node:assert/strict'
import { test } from 'node:test'
import { testApplication } from '@vernal/starter-test'
import { Greeter, GreetingProperties } from './greeting.js'

test('greets with the configured salutation', async () => {
  // A slice. Without `components` and `starters`, it is the whole application.
  await using app = await testApplication({
    components: [Greeter, GreetingProperties],
    starters: [],
    properties: { 'greeting.salutation': 'Hi' },
  })

  assert.equal(app.get(Greeter).greet('Ada'), 'Hi, Ada')
})
