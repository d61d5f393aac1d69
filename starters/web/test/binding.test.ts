import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Field,
  GetMapping,
  InitBinder,
  Model,
  ModelAttribute,
  PostMapping,
  RequestBody,
  RequestMapping,
  RestController,
  WebBindingInitializer,
  WebDataBinder,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { Component } from 'vernal'
import { assertHas } from '../../../test/support/boot.js'
import { SEEDED } from '../../../test/support/settings.js'
import { serve } from './serve.js'

class Department {
  id = 0
}
class Item {
  qty = 1
  @Field({ type: [Item] }) parts?: Item[]
}
class Form {
  name = ''
  active = true
  role = 'user'
  @Field() department?: Department
  @Field({ type: [Item] }) items?: Item[]
  @Field({ type: [String] }) tags?: string[]
  @Field({ type: { map: Number } }) scores?: Record<string, number>
  @Field({ type: Object }) extra?: unknown
}

@RestController()
class Forms {
  @RequestMapping('/form') form(@ModelAttribute() form: Form) {
    return form
  }
  @RequestMapping('/body') body(@RequestBody() form: Form) {
    return { ...form, types: [form, form.department, form.items?.[0]].map((each) => each?.constructor.name) }
  }
  @PostMapping('/list') list(@RequestBody({ type: [Department] }) list: Department[]) {
    return list
  }
  @PostMapping('/optional') optional(@RequestBody({ required: false }) form?: Form) {
    return String(form)
  }
  @GetMapping('/named/{name}') named(form: Form) {
    return form.name
  }
}

const DEFAULTS = { name: '', active: true, role: 'user' }

test('a query, a form and JSON bind declared fields only, growing nested objects', async () => {
  const http = await serve([Forms])
  const fields =
    'name=Ann&active=on&admin=true&department.id=3&department.x=1&items[1].qty=2&tags[]=a&tags[]=b&scores[a.b]=4&nope.deep=1'
  const expected = {
    ...DEFAULTS,
    name: 'Ann',
    department: { id: 3 },
    items: [{ qty: 1 }, { qty: 2 }],
    tags: ['a', 'b'],
    scores: { 'a.b': 4 },
  }
  assert.deepEqual((await http(`/form?${fields}`)).json, expected)
  assert.deepEqual((await http('/form', { form: fields })).json, expected)
  const types = ['Form', 'Department', 'Item']
  assert.deepEqual((await http('/body', { form: fields, method: 'PUT' })).json, { ...expected, types })
  const json = { ...expected, admin: true, department: { id: '3', x: 1 }, extra: { any: [1] } }
  assert.deepEqual((await http('/body', { json })).json, { ...expected, extra: { any: [1] }, types })
  assert.deepEqual((await http('/list', { json: [{ id: 1, x: 2 }] })).json, [{ id: 1 }])
  assert.equal((await http('/named/Bo?name=Al')).text, 'Bo')
})

test('a body is required unless it says otherwise, and JSON is not taken for a form', async () => {
  const http = await serve([Forms])
  assert.equal((await http('/optional', { method: 'POST' })).text, 'undefined')
  for (const body of ['', 'null'])
    assertHas(
      (await http('/body', { body, headers: { 'content-type': 'application/json' } })).json.message,
      'body is missing',
    )
  assert.equal((await http('/form', { json: { name: 'Ann' } })).status, 415)
})

test('an unticked checkbox binds false', async () => {
  @RestController()
  class Edit {
    @ModelAttribute('form') load() {
      return Object.assign(new Form(), { name: 'stored', tags: ['a'] })
    }
    @PostMapping('/edit') edit(@ModelAttribute('form') form: Form, model: Model) {
      return [form.name, form.active, form.tags, model.getAttribute('form') === form]
    }
  }
  const http = await serve([Forms, Edit])
  assert.equal((await http('/form', { form: 'name=a' })).json.active, false)
  assert.deepEqual(
    [(await http('/form?name=a')).json.active, (await http('/form', { form: 'name=a', method: 'PATCH' })).json.active],
    [true, true],
  )
  // An object that exists already changes only in the fields that the form says it has.
  assert.deepEqual((await http('/edit', { form: 'role=x' })).json, ['stored', true, ['a'], true])
  assert.deepEqual((await http('/edit', { form: '_active=on&_tags=on' })).json, ['stored', false, [], true])
  assert.equal((await http('/edit', { form: '_active=on&active=on' })).json[1], true)
})

test('all values of the wrong type are reported, with their paths', async () => {
  const http = await serve([Forms])
  const fieldsOf = ({ json }) => json.errors.map(({ field, code }) => `${field} ${code}`)
  assert.deepEqual(fieldsOf(await http('/form', { form: 'department.id=x&items[0].qty=y&active=z' })), [
    'department.id typeMismatch',
    'items[0].qty typeMismatch',
    'active typeMismatch',
  ])
  const json = { name: {}, department: [], items: [{ qty: true }], tags: 'a', scores: { k: 'x' } }
  assert.deepEqual(
    fieldsOf(await http('/body', { json })).map((each) => each.split(' ')[0]),
    ['name', 'department', 'items[0].qty', 'tags', 'scores[k]'],
  )
  for (const body of ['[]', '1', '{"department":{"id":1e999}}', '{"name":12345678901234567890}']) {
    assert.equal((await http('/body', { body, headers: { 'content-type': 'application/json' } })).status, 400, body)
  }
})

test('growth and nesting past the limits are a 400 that names the cause', async () => {
  const http = await serve([Forms])
  assert.equal((await http('/form?items[255].qty=1')).json.items.length, 256)
  const wide = Array.from({ length: 60 }, (_, index) => `items[${index}].parts[255].qty=1`).join('&')
  const cases = [
    [{ form: 'items[256].qty=1' }, 'must be below 256'],
    [{ form: 'items[99999999999999999999].qty=1' }, 'must be below 256'],
    [{ form: `items[0]${'.parts[0]'.repeat(40)}.qty=1` }, 'more than 64 levels'],
    [{ form: wide }, 'more than 10000 nested objects'],
    [{ form: 'a=1&'.repeat(10_001) }, 'more than 10000 fields'],
    [{ form: 'name=%zz' }, 'malformed percent-escape'],
    [{ body: '['.repeat(500_000), headers: { 'content-type': 'application/json' } }, 'more than 64 levels'],
  ]
  for (const [request, cause] of cases) {
    const response = await http('/body', request)
    assert.equal(response.status, 400)
    assertHas(response.json.message, cause)
  }
  assert.equal((await http('/body', { json: { name: `\\"${'['.repeat(500)}` } })).status, 200)
})

test('property: no parameter name causes a 5xx or pollutes a prototype', async () => {
  const http = await serve([Forms])
  const pieces = [
    'items',
    'parts',
    'scores',
    'tags',
    'extra',
    'department',
    'id',
    'qty',
    'name',
    '__proto__',
    'constructor',
    'prototype',
    'length',
    'polluted',
    '.',
    '.',
    '[',
    ']',
    '[0]',
    '[1]',
    '[]',
    '_',
  ]
  const names = fc.array(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 5 }), { maxLength: 5 })
  const property = fc.asyncProperty(names, async (each) => {
    assert.ok([200, 400].includes((await http('/form', { form: each.map((name) => `${name}=1`).join('&') })).status))
  })
  await fc.assert(property, { ...SEEDED, numRuns: 400 })
  await http(
    '/form?__proto__.polluted=1&constructor.prototype.polluted=1&scores[__proto__]=1&department.__proto__.polluted=1',
  )
  for (const body of ['{"__proto__":{"polluted":1}}', '{"extra":{"constructor":{"prototype":{"polluted":1}}}}']) {
    assertHas(
      (await http('/body', { body, headers: { 'content-type': 'application/json' } })).json.message,
      '__proto__',
    )
  }
  assert.deepEqual(
    [{}.polluted, new Form().polluted, new Department().polluted, [].polluted],
    [undefined, undefined, undefined, undefined],
  )
})

test('property: an object comes through a form and through JSON unchanged', async () => {
  const http = await serve([Forms])
  const values = fc.record({
    name: fc.string({ unit: 'grapheme' }),
    active: fc.boolean(),
    items: fc.array(fc.record({ qty: fc.integer() }), { minLength: 1 }),
  })
  const property = fc.asyncProperty(values, async ({ name, active, items }) => {
    const form = new URLSearchParams([
      ['name', name],
      ...(active ? [['active', 'on']] : []),
      ...items.map(({ qty }, index) => [`items[${index}].qty`, qty]),
    ])
    const expected = JSON.parse(JSON.stringify({ ...DEFAULTS, name, active, items }))
    assert.deepEqual((await http('/form', { form: String(form) })).json, expected)
    assert.deepEqual((await http('/body', { json: expected })).json, { ...expected, types: ['Form', null, 'Item'] })
  })
  await fc.assert(property, SEEDED)
})

test('@InitBinder adjusts one controller, for forms and JSON alike', async () => {
  @RestController('/strict')
  class Strict {
    @InitBinder('form')
    adjust(binder: WebDataBinder) {
      binder.setDisallowedFields('role', 'items.parts')
      binder.addCustomFormatter({ targetType: String, parse: (text) => text.trim() }, 'name')
      binder.autoGrowCollectionLimit = 2
    }
    @InitBinder('other') never(binder: WebDataBinder) {
      binder.setDisallowedFields('name')
    }
    @PostMapping('/form') form(form: Form) {
      return form
    }
    @PostMapping('/body') body(@RequestBody() form: Form) {
      return form
    }
  }
  @RestController()
  class Narrow {
    @InitBinder() adjust(binder: WebDataBinder) {
      binder.setAllowedFields('department.*')
    }
    @GetMapping('/narrow') form(form: Form) {
      return form
    }
  }
  const http = await serve([Forms, Strict, Narrow])
  const expected = { ...DEFAULTS, name: 'a', items: [{ qty: 2 }] }
  assert.deepEqual(
    (await http('/strict/form', { form: 'name=+a+&active=1&role=admin&items[0].qty=2&items[0].parts[0].qty=1' })).json,
    expected,
  )
  assert.deepEqual(
    (await http('/strict/body', { json: { name: ' a ', role: 'admin', items: [{ qty: 2, parts: [] }] } })).json,
    expected,
  )
  assert.equal((await http('/strict/form', { form: 'items[2].qty=1' })).status, 400)
  assert.equal((await http('/form?role=admin')).json.role, 'admin')
  assert.deepEqual((await http('/narrow?name=a&department.id=1&items[0].qty=1')).json, {
    ...DEFAULTS,
    department: { id: 1 },
  })
})

test('a WebBindingInitializer bean replaces the default', async () => {
  @Component()
  class Own extends WebBindingInitializer {
    initBinder(binder) {
      binder.setDisallowedFields('role')
    }
  }
  const http = await serve([Forms, Own])
  assert.deepEqual((await http('/form?role=admin&name=a')).json, { ...DEFAULTS, name: 'a' })
  assert.equal(http.app.getAll(WebBindingInitializer).length, 1)
})
