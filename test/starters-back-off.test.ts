import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ApplicationContextRunner } from '@vernal/starter-test'
import { View } from '@vernal/starter-web'
import { assertHas } from './support/boot.js'
import { NEEDS_REDIS, startRedis } from './support/services.js'

const SETTINGS = {
  'logging.level.root': 'off',
  'management.endpoints.web.exposure.include': '*',
  'vernal.security.user.password': 'not generated',
  'vernal.security.oauth2.resourceserver.jwt.secret-key': 'x'.repeat(32),
}

async function assertEachDefaultStepsAside(starter, properties = {}) {
  const runner = new ApplicationContextRunner()
    .withStarters('web', starter)
    .withPackages('nunjucks', 'handlebars', 'eta')
    .withProperties({ ...SETTINGS, ...properties })
    .withBean(View, { render: () => '' })
  // Another application's instances stand in for those that a user would write.
  await runner.run(async (donor) => {
    const defaults = donor.conditions.entries.filter(
      ({ source, name, matched, outcomes }) =>
        source === `@vernal/starter-${starter}` &&
        name.endsWith('()') &&
        matched &&
        outcomes.some(({ condition }) => condition === '@ConditionalOnMissingBean()'),
    )
    assert.ok(defaults.length > 0)
    for (const { name } of defaults) {
      const { type, name: beanName } = donor.beans.find(({ declaration }) => declaration === name)
      const instance = donor.get(beanName)
      const own =
        'start' in instance
          ? Object.create(instance, { start: { value() {} }, stop: { value() {} }, dropConnections: { value() {} } })
          : instance
      await runner.withBean(type, own, 'mine').run((context) => {
        assert.ok(context.expectSingleBean(type) === own, name)
        assertHas(String(context.conditions), `${name} was displaced by "mine"`)
      })
    }
  })
}

for (const starter of ['web', 'thymeleaf', 'views', 'actuator', 'security']) {
  test(`every default of ${starter} steps aside for a bean of its type`, () => assertEachDefaultStepsAside(starter))
}

test('every default of redis steps aside for a bean of its type', NEEDS_REDIS, async () => {
  await assertEachDefaultStepsAside('redis', { 'vernal.data.redis.url': (await startRedis()).url })
})
