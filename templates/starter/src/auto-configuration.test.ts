import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ApplicationContextRunner } from '@vernal/starter-test'
import { Greeter } from './index.js'

// It reads the manifest in package.json, as an application would.
const runner = new ApplicationContextRunner()

test('greets with the configured salutation', async () => {
  await runner.withProperties({ '__PREFIX__.salutation': 'Hi' }).run((context) => {
    assert.equal(context.expectSingleBean(Greeter).greet('Ada'), 'Hi, Ada')
  })
})

test("steps aside for the application's own greeter", async () => {
  const own: Greeter = { greet: (name) => name }
  await runner.withBean(Greeter, own).run((context) => assert.equal(context.expectSingleBean(Greeter), own))
})

test('can be switched off', async () => {
  await runner.withProperties({ '__PREFIX__.enabled': false }).run((context) => context.expectNoBean(Greeter))
})
