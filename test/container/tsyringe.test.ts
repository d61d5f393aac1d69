import 'reflect-metadata'
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { container, delay, inject, injectAll, injectable, singleton } from 'tsyringe'
import { Component, ConditionalOnProperty } from 'vernal'
import { assertFailure, boot } from '../support/boot.js'

@Component()
class Clock {}

test("tsyringe's decorators work on Vernal beans", async () => {
  @Component()
  class User {
    constructor(
      @inject('clock') readonly named,
      @injectAll(Clock) readonly all,
      @inject(delay(() => Clock)) readonly delayed,
      @inject('nothing', { isOptional: true }) readonly nothing,
    ) {}
  }
  const app = await boot([User, Clock])
  const { named, all, delayed, nothing } = app.get(User)
  assert.equal(named, app.get(Clock))
  assert.deepEqual([all.length, all[0] === named, delayed instanceof Clock, nothing], [1, true, true, undefined])
})

test("tsyringe's classes and registrations are injected, and get Vernal's beans", async () => {
  @injectable()
  class Helper {
    constructor(readonly clock: Clock) {}
  }
  @singleton()
  class Shared {
    constructor(readonly clock: Clock) {}
  }
  container.register('region', { useValue: 'north' })
  container.register('region', { useValue: 'south' })
  @Component()
  class User {
    constructor(
      readonly a: Helper,
      readonly b: Helper,
      readonly shared: Shared,
      @inject('region') readonly region,
      @injectAll('region') readonly regions,
    ) {}
  }
  const app = await boot([User, Clock])
  const { a, b, shared, region, regions } = app.get(User)
  assert.notEqual(a, b)
  assert.equal(a.clock, app.get(Clock))
  assert.equal(shared.clock, app.get(Clock))
  assert.deepEqual([region, regions], ['south', ['north', 'south']])
})

test('a bean whose condition failed does not come back through tsyringe', async () => {
  @injectable()
  @ConditionalOnProperty('radio.enabled')
  class Radio {}
  @singleton()
  class Dial {
    constructor(readonly radio: Radio) {}
  }
  @Component()
  class Direct {
    constructor(readonly radio: Radio) {}
  }
  @Component()
  class Indirect {
    constructor(readonly dial: Dial) {}
  }
  await assertFailure(boot([Direct, Radio]), 'MISSING_BEAN', 'Set radio.enabled=true')
  await assertFailure(boot([Indirect, Radio]), 'START_FAILED', 'Set radio.enabled=true')
})
