import assert from 'node:assert/strict'
import { test } from 'node:test'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { ApiResponse } from '@vernal/starter-openapi'
import {
  constraint,
  Email,
  Field,
  GetMapping,
  Max,
  Min,
  ModelAttribute,
  NotBlank,
  NotEmpty,
  NotNull,
  Past,
  Pattern,
  PostMapping,
  RequestBody,
  RestController,
  Size,
  Valid,
  Validator,
} from '@vernal/starter-web'
import fc from 'fast-check'
import * as v from 'valibot'
import { Duration } from 'vernal'
import { z } from 'zod'
import { assertHas, warnings } from '../../../test/support/boot.js'
import { SEEDED } from '../../../test/support/settings.js'
import { configurer } from '../../web/test/serve.js'
import { documented, jsonOf, listOf, NUMBER, parametersOf, ref, STRING } from './support.js'

/** Sends values, and expects the server to accept exactly those that the document does. */
async function assertAgreement({ send, paths, checkerFor }, path, values) {
  const isValid = checkerFor(jsonOf(paths[path].post.requestBody))
  const statuses = new Set()
  const check = async (json) => {
    const { status, text } = await send(path, { json })
    assert.equal(status, isValid(json) ? 200 : 400, text)
    statuses.add(status)
  }
  await fc.assert(fc.asyncProperty(values, check), { ...SEEDED, numRuns: 300 })
  assert.equal(statuses.size, 2)
}

/** Mostly the good value, so that a single bad one decides. `undefined` leaves a field out. */
const mostly = (good, ...others) =>
  fc.oneof(
    { weight: 12, arbitrary: fc.constant(good) },
    { weight: 1, arbitrary: fc.constant(undefined) },
    {
      weight: 2,
      arbitrary: fc.constantFrom(...others),
    },
  )
const asJson = (value) => JSON.parse(JSON.stringify(value))

class Line {
  @Min(1) @Max(9) qty: number = 0
}

class Purchase {
  @NotBlank() @Size({ max: 3 }) @Pattern(/[a-z ]*/) name: string = ''
  @Email() email?: string
  @Min(1) @Min(2) count: number = 2
  @NotNull() @Field({ enum: ['a', 'b'] }) kind?: string
  @Field() at?: Date
  @Field() serial?: bigint
  @NotEmpty() @Valid() @Field({ type: [Line] }) lines: Line[] = []
  @Valid() main: Line = new Line()
  @Field() unchecked?: Line
  @Size({ max: 1 }) @Field({ type: { map: Boolean } }) flags: Record<string, boolean> = {}
  @Valid() @Field() next?: Purchase
}

@RestController()
class Purchases {
  @PostMapping('/checked') checked(@Valid() @RequestBody() _purchase: Purchase) {}
  @PostMapping('/unchecked') unchecked(@RequestBody() _purchase: Purchase) {}
}

test('the server accepts a class exactly where its schema does', async () => {
  const good = { name: 'a', kind: 'a', lines: [{ qty: 1 }], main: { qty: 1 } }
  const purchases = fc.record({
    name: mostly('abc', '', ' ', 'abcd', 'A', []),
    email: mostly('a@example.com', 'a', 'a@'),
    count: mostly(2, 1, 2.5, 'x'),
    kind: mostly('b', 'c', 1),
    at: mostly('2026-01-02T03:04:05Z', 'soon', '2026-02-31T00:00:00Z'),
    serial: mostly('9007199254740993', '-1', '1.5'),
    lines: mostly([{ qty: 9 }], [], [{}], [{ qty: 10 }], [null], {}),
    main: mostly({ qty: 1 }, {}, { qty: 0 }, []),
    unchecked: mostly({ qty: 0 }, {}, { qty: 'x' }),
    flags: mostly({ a: true }, {}, { a: true, b: false }, { a: 'x' }),
    next: mostly(good, {}, { ...good, next: { ...good, count: 1 } }, { ...good, extra: 1 }),
  })
  const server = await documented([Purchases])
  await assertAgreement(server, '/checked', purchases.map(asJson))
  await assertAgreement(server, '/unchecked', purchases.map(asJson))
})

test('constraints that a replaced validator does not apply are not described', async () => {
  class Lenient extends Validator {
    supports = () => true
    validate() {}
  }
  const { schemas, send } = await documented([Purchases, configurer({ getValidator: () => new Lenient() })])
  assert.equal((await send('/checked', { json: {} })).status, 200)
  assert.deepEqual([Object.keys(schemas), schemas.Purchase.required], [['Line', 'Purchase'], undefined])
})

test('what JSON Schema cannot say is named, and a generated default is not shown', async () => {
  const Even = () => constraint({ code: 'Min', message: 'even', attributes: { value: 5 }, test: () => assert.fail() })
  let ids = 0
  class Odd {
    id = ++ids
    size = 20
    @Past() born?: Date
    @Pattern(/a/i) code?: string
    @Pattern('\\_') legacy?: string
    @Even() even: number = 2
  }
  @RestController()
  class Odds {
    @PostMapping('/') add(@Valid() @RequestBody() _odd: Odd) {}
  }
  assert.deepEqual((await documented([Odds])).schemas.Odd.properties, {
    id: NUMBER,
    size: { ...NUMBER, default: 20 },
    born: { ...STRING, format: 'date-time', description: 'Also checked: Past.' },
    code: { ...STRING, description: 'Also checked: Pattern.' },
    legacy: { ...STRING, description: 'Also checked: Pattern.' },
    even: { ...NUMBER, default: 2, description: 'Also checked: Min.' },
  })
})

test('a class has one schema, and different ones of one name are told apart', async () => {
  const named = (fields) => {
    class Item {
      constructor() {
        Object.assign(this, fields)
      }
    }
    return Item
  }
  const [First, Second] = [named({ a: '' }), named({ b: '' })]
  const holding = (type) => {
    class Box {
      @Field({ type }) item?: object
      @Field() inner?: Box
    }
    return Box
  }
  const [FirstBox, SecondBox] = [holding(First), holding(Second)]
  class Größe {
    @NotBlank() text: string = ''
  }
  @RestController()
  class Boxes {
    @PostMapping('/a') a(@RequestBody({ type: FirstBox }) _box: object) {}
    @PostMapping('/b') b(@RequestBody({ type: SecondBox }) _box: object) {}
    @PostMapping('/c') c(@RequestBody({ type: FirstBox }) _box: object) {}
    @PostMapping('/d') d(@Valid() @RequestBody() size: Größe): Größe {
      return size
    }
  }
  const { paths, schemas } = await documented([Boxes])
  const bodies = Object.values(paths).map(({ post }) => jsonOf(post.requestBody))
  assert.deepEqual(bodies, ['Box', 'Box2', 'Box', 'Gr__eInput'].map(ref))
  assert.deepEqual(Object.keys(schemas), ['Box', 'Box2', 'Gr__e', 'Gr__eInput', 'Item', 'Item2'])
  assert.deepEqual(schemas.Box2.properties, { item: ref('Item2'), inner: ref('Box2') })
  assert.deepEqual(schemas.Item2.properties, { b: STRING })
})

test("a response's schema fits what is sent, also for classes that cannot be bound", async () => {
  class Money {
    @Field() amount: bigint
    constructor(amount: bigint) {
      this.amount = amount
    }
  }
  class Opaque {
    hidden = 1
    toJSON() {
      return 'text'
    }
  }
  class Report {
    at = new Date()
    link = new URL('https://example.com')
    took = Duration.ofSeconds(1)
    total = new Money(5n)
    tags = new Set(['a'])
    @Field({ type: { map: Number } }) counts = new Map([['a', 1]])
    @Field({ enum: ['a', 'b'] }) kinds: string[] = ['a']
    @Field({ type: String }) note: string | null = null
    @Field({ type: [Report] }) children: Report[] = []
    opaque = new Opaque()
    unknown?: string
    @NotNull() get derived(): string {
      return 'x'
    }
  }
  @RestController()
  class Reports {
    @GetMapping('/report') show(): Report {
      return Object.assign(new Report(), { children: [new Report()] })
    }
  }
  const { send, paths, schemas, checkerFor } = await documented([Reports])
  const isValid = checkerFor(jsonOf(paths['/report'].get.responses[200]))
  const { json } = await send('/report')
  assert.ok(isValid(json), JSON.stringify(isValid.errors))
  assert.deepEqual(schemas.Report.required, Object.keys(json))
  assert.deepEqual(Object.keys(schemas.Report.properties), [...Object.keys(json), 'unknown'])
  const wrong = {
    at: 'x',
    link: 1,
    took: 1,
    total: { amount: 5 },
    tags: {},
    counts: { a: '' },
    kinds: ['c'],
    note: 1,
    children: [{}],
  }
  for (const [name, value] of Object.entries(wrong)) assert.ok(!isValid({ ...json, [name]: value }), name)
})

test('zod and valibot schemas are described as they validate, recursion included', async () => {
  const zodTree = z.object({
    name: z.string().min(2),
    size: z.object({ width: z.number().max(5) }).meta({ id: 'Size/1' }),
    get children() {
      return z.array(zodTree).default([])
    },
  })
  const valibotTree = v.object({
    name: v.pipe(
      v.string(),
      v.minLength(2),
      v.check(() => true),
    ),
    size: v.object({ width: v.pipe(v.number(), v.maxValue(5)) }),
    children: v.optional(v.array(v.lazy(() => valibotTree)), []),
  })
  const query = z.object({ page: z.coerce.number().default(1), since: z.coerce.date() }).meta({ id: 'Query' })
  @RestController()
  class Trees {
    @ApiResponse({ type: zodTree })
    @PostMapping('/zod')
    zod(@RequestBody(zodTree) _tree: object) {}
    @PostMapping('/valibot') valibot(@RequestBody(toStandardJsonSchema(valibotTree)) _tree: object) {}
    @GetMapping('/query') query(@ModelAttribute(query) _query: object) {}
  }
  const server = await documented([Trees])
  const leaf = { name: 'ab', size: { width: 1 } }
  const trees = fc.record({
    name: mostly('ab', 'a', 1),
    size: mostly({ width: 5 }, { width: 6 }, {}),
    children: mostly([leaf], [{}], [{ ...leaf, children: [{ ...leaf, name: '' }] }], [{ ...leaf, children: [leaf] }]),
  })
  for (const path of ['/zod', '/valibot']) await assertAgreement(server, path, trees.map(asJson))
  assert.deepEqual(parametersOf(server.paths['/query'].get), {
    'query page': { ...NUMBER, default: 1 },
    'query since!': {},
  })
  const isOutput = server.checkerFor(jsonOf(server.paths['/zod'].post.responses[200]))
  assert.deepEqual([isOutput(leaf), isOutput({ ...leaf, children: [] })], [false, true])
  assert.deepEqual(warnings(), [])
})

test('a schema without JSON Schema support is any value, with one warning that says what to do', async () => {
  @RestController()
  class Plain {
    @ApiResponse({ type: [Line] })
    @PostMapping(['/a', '/b'])
    add(@RequestBody(v.object({})) _data: object) {}
  }
  const { paths } = await documented([Plain])
  assert.deepEqual(jsonOf(paths['/a'].post.requestBody), {})
  assert.deepEqual(jsonOf(paths['/a'].post.responses[200]), listOf(ref('Line')))
  assert.equal(warnings().length, 1)
  assertHas(warnings()[0], 'Plain.add()', 'toStandardJsonSchema()')
})
