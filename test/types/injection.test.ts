import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { replaceBean } from '@vernal/starter-test'
import { ApplicationEventPublisher } from 'vernal'
import { assertFailure, assertHas, boot, warnings } from '../support/boot.js'
import { succeed, vernal } from '../support/processes.js'
import { project, recorded, sources, TSCONFIG } from '../support/recorded.js'
import { checkout } from '../support/sandbox.js'

const FILES = sources('test/types/sources/contracts.ts', 'test/types/sources/beans.ts')
const shop = await recorded(FILES)

async function assertWired({ options, load }) {
  const app = await boot([], options)
  const { Shop, SqlOrders, InvoiceReport } = await load('beans.js')
  const bean = app.get(Shop)
  const labels = (stores) => stores.map(({ label }) => label)
  for (const orders of [bean.orders, bean.frozen, bean.field, bean.provider.get()])
    assert.equal(orders, app.get(SqlOrders))
  for (const list of [bean.checks, bean.named])
    assert.deepEqual(
      list.map(({ name }) => name),
      ['credit', 'stock'],
    )
  assert.deepEqual(labels([bean.orderStore, bean.invoiceStore]), ['own orders', 'default invoices'])
  assert.deepEqual(labels(bean.stores), ['own orders', 'default invoices'])
  assert.equal(app.get(InvoiceReport).store, bean.invoiceStore)
  assert.deepEqual([bean.clock(), bean.tally.start, bean.mailer.send()], [12, 3, 'sent'])
  assert.equal(bean.orNull, null)
  assert.equal(bean.logger.bindings().logger, 'Shop')
  assert.deepEqual([bean.none, bean.maybe, bean.absent, bean.fallbacks.length], [[], undefined, undefined, 1])
  assert.deepEqual(
    [bean.words, bean.modes],
    [
      ['a', 'b'],
      ['fast', 'safe'],
    ],
  )

  const { Placed, Cancelled } = await load('contracts.js')
  for (const event of [new Placed(), {}, new Cancelled()]) await app.get(ApplicationEventPublisher).publishEvent(event)
  assert.deepEqual(bean.events, ['Placed', 'Cancelled'])
  assert.deepEqual(warnings(), [])
}

test('beans are injected by interface, list, type argument and alias, with no hint', async () => {
  assert.equal(shop.output, '')
  await assertWired(shop)
})

test('the record alone is enough, without decorator metadata', async () => {
  await assertWired(
    await recorded({ ...FILES, 'tsconfig.json': TSCONFIG.replace('"emitDecoratorMetadata": true,', '') }),
  )
})

test('a test replaces the bean of an interface by its class, or by its name', async () => {
  const { Shop, SqlOrders } = await shop.load('beans.js')
  const [orders, store] = [{ count: () => -1 }, { label: 'fake' }]
  const beans = [replaceBean(SqlOrders, orders), replaceBean('invoiceStore', store)]
  const bean = (await boot([], { ...shop.options, overrides: { beans } })).get(Shop)
  assert.equal(bean.orders, orders)
  assert.equal(bean.invoiceStore, store)
  const misspelt = { beans: [replaceBean('invoiceStor', store)] }
  await assertFailure(boot([], { ...shop.options, overrides: misspelt }), 'MISSING_BEAN', 'Did you mean invoiceStore?')
})

test('explain knows interfaces and type arguments', async () => {
  const explain = async (subject) => (await vernal(shop.root, ['explain', subject]).ended).stdout
  assertHas(
    await explain('Orders'),
    'SqlOrders: the bean "sqlOrders" exists',
    'It displaces Defaults.defaultOrders()',
    'Used by Shop',
  )
  assertHas(
    await explain('Store<Invoice>'),
    'type Store<Invoice>',
    'there is no bean of type Store<Invoice>',
    'Used by InvoiceReport, Shop',
  )
})

test('a missing, ambiguous or nameless type is reported in its own terms', async () => {
  const app = await recorded({
    ...FILES,
    'src/mistakes.ts': `import { Component } from 'vernal'
import type { Check, Missing, Store } from './contracts.js'
@Component() export class WantsMissing { constructor(readonly it: Missing) {} }
@Component() export class WantsOne { constructor(readonly it: Check) {} }
@Component() export class WantsOther { constructor(readonly it: Store<string>) {} }
@Component() export class WantsNameless { constructor(readonly it: { run(): void }) {} }`,
  })
  const { StockCheck, CreditCheck, OrderStore } = await app.load('beans.js')
  const mistakes = await app.load('mistakes.js')
  const start = (name) => boot([StockCheck, CreditCheck, OrderStore, mistakes[name]], { root: app.root })
  await assertFailure(start('WantsMissing'), 'MISSING_BEAN', 'of type Missing', 'Write "implements Missing"')
  await assertFailure(start('WantsOne'), 'AMBIGUOUS_BEAN', 'take them all as Check[]')
  await assertFailure(
    start('WantsOther'),
    'MISSING_BEAN',
    'of type Store<string>',
    'other type arguments: "orderStore"',
  )
  await assertFailure(start('WantsNameless'), 'MISSING_METADATA', 'has no name', 'src/mistakes.ts:6')
})

test("a starter's default steps aside for the application's implementation of its interface", async () => {
  const starter = project({
    'package.json': {
      name: 'acme-starter',
      exports: './dist/index.js',
      peerDependencies: { vernal: '*' },
      vernal: { edition: 2, autoConfigurations: ['./dist/index.js'] },
    },
    'tsconfig.json': TSCONFIG.replace('"strict": true,', '"strict": true, "declaration": true,'),
    'src/main.ts': '',
    'src/codec.ts': 'export interface Codec<T> { encode(value: T): string }',
    'src/index.ts': `import { AutoConfiguration, Bean, ConditionalOnMissingBean } from 'vernal'
import type { Codec } from './codec.js'
export type { Codec }
export class Sender { constructor(readonly dates: Codec<Date>, readonly numbers: Codec<number>) {} }
@AutoConfiguration() export class Acme {
  @Bean() @ConditionalOnMissingBean() dates(): Codec<Date> { return { encode: () => 'default date' } }
  @Bean() @ConditionalOnMissingBean() numbers(): Codec<number> { return { encode: () => 'default number' } }
  @Bean() sender(dates: Codec<Date>, numbers: Codec<number>) { return new Sender(dates, numbers) }
}`,
  })
  assert.equal(
    (await succeed(process.execPath, [join(checkout, 'bin/vernal.js'), 'build'], { cwd: starter })).output,
    '',
  )
  const root = project({
    'package.json': { dependencies: { 'acme-starter': '*' } },
    'src/own.ts': `import type { Codec } from 'acme-starter'
import { Component } from 'vernal'
@Component() export class Dates implements Codec<Date> { encode() { return 'own date' } }`,
  })
  for (const name of ['dist', 'package.json'])
    cpSync(join(starter, name), join(root, 'node_modules/acme-starter', name), { recursive: true })
  assert.equal((await vernal(root, ['build']).ended).output, '')
  const { dates, numbers } = (await boot([], { root, scan: join(root, 'dist') })).get('sender')
  assert.deepEqual([dates.encode(), numbers.encode()], ['own date', 'default number'])
})
