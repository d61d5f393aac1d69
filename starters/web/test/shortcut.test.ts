import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  BindException,
  BindingResult,
  Email,
  Field,
  Min,
  NotBlank,
  Past,
  PostMapping,
  RequestBody,
  RestController,
  Size,
  Valid,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { SEEDED } from '../../../test/support/settings.js'
import { serve } from './serve.js'

class Line {
  @NotBlank() @Size({ max: 3 }) sku?: string
  @Min(1) quantity: number = 1
}

class Order {
  @Email() email?: string
  @Field({ enum: ['new', 'paid'] }) state?: string
  @Past() placed?: Date
  @Field({ type: [Line] }) @Valid() lines: Line[] = []
  @Valid() gift?: Line
  @Field() unchecked?: Line
  isRush = false
  'a"b\\' = ''
}

class WithBadDefault {
  @Valid() gift: Line = new Line()
}

const described = (value) =>
  JSON.stringify(value, (_key, item) => (item instanceof Line ? { line: { ...item } } : item))

@RestController()
class Orders {
  @PostMapping('/short')
  short(@Valid() @RequestBody() order: Order) {
    return described(order)
  }
  // A handler that takes the errors is always bound the long way.
  @PostMapping('/long')
  long(@Valid() @RequestBody() order: Order, errors: BindingResult) {
    if (errors.hasErrors()) throw new BindException(errors)
    return described(order)
  }
  @PostMapping('/default')
  withDefault(@Valid() @RequestBody() _order: WithBadDefault) {}
}

test('JSON is bound and validated alike by the generated function and by the general one', async () => {
  const http = await serve([Orders])
  const junk = fc.constantFrom(null, '', ' ', '7', 0, 2 ** 60, true, [], [null], {}, 'long text')
  const mostly = (usual) => fc.oneof({ arbitrary: usual, weight: 12 }, { arbitrary: junk, weight: 1 })
  const fields = (model) =>
    mostly(
      fc.record(Object.fromEntries(Object.entries(model).map(([name, each]) => [name, mostly(each)])), {
        requiredKeys: model.sku ? ['sku'] : [],
      }),
    )
  const line = fields({ sku: fc.constant('a'), quantity: fc.integer({ min: 1, max: 3 }) })
  const order = fields({
    email: fc.constant('a@b.c'),
    state: fc.constantFrom('new', 'PAID'),
    placed: fc.constantFrom('2001-02-03', '2001-02-03T04:05:06Z'),
    lines: fc.array(line, { maxLength: 2 }),
    gift: line,
    unchecked: line,
    isRush: fc.boolean(),
    'a"b\\': fc.constant('odd'),
    unknown: fc.constant(1),
  })
  const statuses = []
  await fc.assert(
    fc.asyncProperty(order, async (json) => {
      const [short, long] = await Promise.all(['/short', '/long'].map((path) => http(path, { json })))
      assert.deepEqual(
        [short.status, short.json?.message ?? short.text],
        [long.status, long.json?.message ?? long.text],
      )
      statuses.push(short.status)
    }),
    { ...SEEDED, numRuns: 500 },
  )
  for (const status of [200, 400]) assert.ok(statuses.filter((each) => each === status).length > 100)
  assert.equal((await http('/default', { json: {} })).status, 400)
})
