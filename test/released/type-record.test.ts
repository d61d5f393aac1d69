import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertFailure, assertHas, boot } from '../support/boot.js'
import { launchMain } from '../support/processes.js'
import { recorded } from '../support/recorded.js'
import { checkout, write } from '../support/sandbox.js'

const frozen = (name) => readFileSync(join(checkout, 'test/released/type-record-1', name), 'utf8')
const DIST = 'node_modules/acme-starter/dist'

/** A starter as it was published with format 1 of the record. */
const FILES = {
  'package.json': { dependencies: { 'acme-starter': '*' } },
  'node_modules/acme-starter/package.json': {
    name: 'acme-starter',
    type: 'module',
    exports: './dist/index.js',
    vernal: { edition: 2, autoConfigurations: ['./dist/index.js'] },
  },
  [`${DIST}/index.js`]: frozen('index.js'),
  [`${DIST}/index.d.ts`]: 'export interface Codec<T> { encode(value: T): string }',
  [`${DIST}/vernal-types.mjs`]: frozen('vernal-types.mjs'),
  'src/own.ts': `import type { Codec } from 'acme-starter'
import { Component, Profile } from 'vernal'
@Component() @Profile('own') export class Own implements Codec<Date> { encode() { return 'own' } }`,
}

test('a starter with format 1 of the type record works, and a later format is refused', async () => {
  const { root, options } = await recorded(FILES)
  const stampsWith = async (...args) => (await boot([], { ...options, args })).get('stamps')
  assert.deepEqual(await stampsWith('--acme.mode=long', '--acme.widths=1,2'), ['long,1,2'])
  assert.deepEqual(await stampsWith('--vernal.profiles.active=own'), ['own'])
  await assertFailure(
    stampsWith('--acme.mode=wide', '--acme.widths=0'),
    'INVALID_CONFIGURATION',
    'one of long, short',
    'at least 1',
  )

  write(root, { [`${DIST}/vernal-types.mjs`]: frozen('vernal-types.mjs').replace('format: 1', 'format: 2') })
  assertHas((await launchMain(root).ended).stderr, 'recorded by a later Vernal, in format 2')
})
