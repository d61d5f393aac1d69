import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  ConversionService,
  Converter,
  DateTimeFormat,
  Field,
  Formatter,
  GenericConverter,
  GetMapping,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestParam,
  ResponseStatusException,
  RestController,
} from '@vernal/starter-web'
import { Bean, Component, Configuration } from 'vernal'
import { assertFailure, assertHas, assertLacks } from '../../../test/support/boot.js'
import { configurer, serve } from './serve.js'

// Far from UTC, so that a date which shifted would show.
process.env.TZ = 'Pacific/Auckland'

@RestController()
class Dates {
  constructor(readonly conversion: ConversionService) {}
  @GetMapping('/plain') plain(@RequestParam('d') date: Date) {
    return [date, this.conversion.print(date, 'en')]
  }
  @GetMapping('/own') own(@RequestParam('d') @DateTimeFormat("d MMM yyyy 'at' HH:mm XXX") date: Date) {
    return [date]
  }
  @GetMapping('/iso') iso(@RequestParam('d') @DateTimeFormat({ iso: 'date' }) date: Date) {
    return [date]
  }
}

const ask = async (http, path, text, headers) => {
  const { status, json } = await http(`${path}?d=${encodeURIComponent(text)}`, { headers })
  return status === 200 ? json : status
}

test('dates are ISO by default, must exist, and do not shift', async () => {
  const http = await serve([Dates])
  assert.deepEqual(await ask(http, '/plain', '2030-01-31'), ['2030-01-31T00:00:00.000Z', '2030-01-31'])
  assert.deepEqual(await ask(http, '/plain', '2030-01-31T09:30'), ['2030-01-31T09:30:00.000Z', '2030-01-31T09:30:00Z'])
  assert.equal((await http('/plain?d=2030-01-31T09:30:00+02:00')).json[0], '2030-01-31T07:30:00.000Z')
  for (const text of ['2030-02-31', '31/01/2030', '2030-1-1', '2030-01-31T25:00', '09:30', '1'])
    assert.equal(await ask(http, '/plain', text), 400, text)
  assert.equal(await ask(http, '/iso', '2030-01-31T09:30'), 400)
})

test('patterns come from the settings or from @DateTimeFormat', async () => {
  const http = await serve([Dates], {
    yml: 'spring.mvc.date-format: dd/MM/yyyy\nvernal.mvc.format: { time: "h:mm a", date-time: "dd.MM.yyyy HH:mm" }',
  })
  assert.deepEqual(await ask(http, '/plain', '01/02/2030'), ['2030-02-01T00:00:00.000Z', '01/02/2030'])
  assert.deepEqual(await ask(http, '/plain', '01.02.2030 23:05'), ['2030-02-01T23:05:00.000Z', '01.02.2030 23:05'])
  assert.equal((await ask(http, '/plain', '1:05 PM'))[0], '1970-01-01T13:05:00.000Z')
  assert.equal((await ask(http, '/plain', '2030-02-01'))[1], '01/02/2030')
  assertHas((await http('/plain?d=31/02/2030')).json.message, 'dd/MM/yyyy')
  assert.deepEqual(await ask(http, '/own', '1 Feb 2030 at 10:00 +01:00'), ['2030-02-01T09:00:00.000Z'])
  assert.deepEqual(await ask(http, '/own', '1 mars 2030 at 10:00 Z', { 'accept-language': 'fr' }), [
    '2030-03-01T10:00:00.000Z',
  ])
  await assertFailure(
    serve([], { yml: 'vernal.mvc.format.date: yyyy-MM-DD' }),
    'INVALID_CONFIGURATION',
    'application.yml:1',
    'did you mean dd?',
  )
  await assertFailure(serve([], { yml: 'vernal.mvc.format.time: hh:mm' }), 'INVALID_CONFIGURATION', 'did you mean HH?')
})

class Department {
  constructor(readonly id: number) {}
}
class Money {
  constructor(readonly cents: number) {}
}
class Code {
  constructor(readonly text: string) {}
}
class Sku extends Code {}

@Component()
class Departments extends Converter<Department> {
  targetType = Department
  async convert(text) {
    if (text === '404') throw new ResponseStatusException(404, 'No such department.')
    if (!/^\d+$/.test(text)) throw new Error('internal detail')
    return new Department(Number(text))
  }
}
@Component()
class Moneys extends Formatter<Money> {
  targetType = Money
  parse(text, locale) {
    return new Money(Math.round(Number(locale === 'de' ? text.replace(',', '.') : text) * 100))
  }
  print({ cents }) {
    return (cents / 100).toFixed(2)
  }
}
@Component()
class Codes extends GenericConverter {
  matches({ type }) {
    return type.prototype instanceof Code
  }
  convert(text, { type }) {
    return new type(text.toUpperCase())
  }
}

class Purchase {
  @Field() department?: Department
  @Field() price?: Money
  @Field({ type: [Sku] }) skus?: Sku[]
}

@RestController()
class Orders {
  @GetMapping('/d/{id}') one(@PathVariable('id') department: Department) {
    return department
  }
  @PostMapping('/form') form(order: Purchase) {
    return order
  }
  @PostMapping('/json') json(@RequestBody() order: Purchase) {
    return order
  }
}

test('Converter, GenericConverter and Formatter beans register themselves', async () => {
  const http = await serve([Orders, Departments, Moneys, Codes])
  const expected = { department: { id: 7 }, price: { cents: 150 }, skus: [{ text: 'A' }, { text: 'B' }] }
  assert.deepEqual(
    (await http('/form', { form: 'department=7&price=1,5&skus=a&skus=b', headers: { 'accept-language': 'de' } })).json,
    expected,
  )
  assert.deepEqual((await http('/json', { json: { department: 7, price: '1.50', skus: ['a', 'b'] } })).json, expected)
  assert.deepEqual([(await http('/d/7')).json, (await http('/d/404')).status], [{ id: 7 }, 404])
  const refused = await http('/d/x')
  assertHas(refused.json.message, 'a valid Department')
  assertLacks(refused.text, 'internal detail')
  assert.equal(http.app.get(ConversionService).print(new Money(5), 'en'), '0.05')
})

test('a configurer adds converters on top, and a ConversionService bean replaces the default', async () => {
  const fixed = { targetType: Department, convert: () => new Department(0) }
  let http = await serve([
    Orders,
    Departments,
    Moneys,
    Codes,
    configurer({ addFormatters: (registry) => registry.addConverter(fixed) }),
  ])
  assert.deepEqual((await http('/d/7')).json, { id: 0 })
  @Configuration()
  class Own {
    @Bean() own(): ConversionService {
      return new ConversionService().setDatePatterns({ date: 'MM/dd/yyyy' })
    }
  }
  http = await serve([Dates, Own], { yml: 'vernal.mvc.format.date: dd/MM/yyyy' })
  assert.equal((await ask(http, '/plain', '01/02/2030'))[0], '2030-01-02T00:00:00.000Z')
})
