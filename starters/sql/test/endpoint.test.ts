import assert from 'node:assert/strict'
import { test } from 'node:test'
import { KyselyCustomizer } from '@vernal/starter-sql'
import { CamelCasePlugin } from 'kysely'
import { Component } from 'vernal'
import { actuate, INCLUDE } from '../../actuator/test/actuate.js'
import { migrations, onEach, open, PACKAGES } from './databases.js'

@Component()
class CamelCase extends KyselyCustomizer {
  customize(db) {
    return db.withPlugin(new CamelCasePlugin())
  }
}

onEach(({ newUrl }) => {
  test('the migrations endpoint has the history, and the files that are not in it', async () => {
    const url = await newUrl()
    await (await open(url)).query('create table old (id integer)')
    const tables = Object.fromEntries([1, 2, 3, 10].map((n) => [`V${n}__t.sql`, `create table t${n} (id integer);`]))
    const files = migrations({ ...tables, 'R__rows.sql': 'delete from old;' })
    const settings = { 'baseline-on-migrate': true, 'baseline-version': 2, target: 3 }
    const keys = Object.fromEntries(
      Object.entries(settings).map(([key, value]) => [`vernal.sql.migration.${key}`, value]),
    )
    const began = new Date().toISOString()
    const send = await actuate({ [INCLUDE]: 'migrations', 'vernal.datasource.url': url, ...keys }, [CamelCase], {
      files,
      packages: PACKAGES,
    })
    const { versioned, repeatable } = (await send('/actuator/migrations')).json
    assert.deepEqual(
      [...versioned, ...repeatable].map(({ version, script, state, installedOn }) => [
        version,
        script,
        state,
        installedOn >= began,
      ]),
      [
        ['1', 'V1__t.sql', 'below baseline', false],
        ['2', '', 'baseline', true],
        ['3', 'V3__t.sql', 'applied', true],
        ['10', 'V10__t.sql', 'pending', false],
        [undefined, 'R__rows.sql', undefined, true],
      ],
    )
  })
})

test('it is served only once it is exposed, and is empty without migrations', async () => {
  const answer = async (settings) => (await actuate(settings, [], { packages: PACKAGES }))('/actuator/migrations')
  assert.equal((await answer({})).status, 404)
  assert.deepEqual((await answer({ [INCLUDE]: '*' })).json, { versioned: [], repeatable: [] })
})
