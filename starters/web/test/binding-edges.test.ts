import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Field,
  GetMapping,
  Min,
  Model,
  ModelAttribute,
  PostMapping,
  PutMapping,
  RequestBody,
  RequestContext,
  RequestHeader,
  RestController,
  Valid,
} from '@vernal/starter-web'
import { z } from 'zod'
import { serve } from './serve.js'

class Item {
  @Min(1) qty: number = 1
}
class Order {
  active = true
  @Field() note?: string
  @Field({ type: [String] }) tags: string[] = []
  @Valid() @Field({ type: [Item] }) items: Item[] = []
}

@RestController()
class Orders {
  @PostMapping('/body') body(@Valid() @RequestBody() order: Order) {
    return order
  }
  @PostMapping('/form') form(order: Order) {
    return order.active
  }
  @PutMapping('/schema') schema(@ModelAttribute(z.strictObject({ tags: z.array(z.string()) })) form: object) {
    return form
  }
  @GetMapping('/since') since(@RequestHeader('If-Modified-Since') date: Date) {
    return date.toISOString()
  }
}

test("JSON's null leaves a default in place, and is refused in a list", async () => {
  const http = await serve([Orders])
  const { json } = await http('/body', { json: { active: null, tags: null, note: null } })
  assert.deepEqual(json, { active: true, note: null, tags: [], items: [] })
  for (const json of [{ items: [null] }, { tags: [null] }]) assert.equal((await http('/body', { json })).status, 400)
})

test('an XML list may be wrapped, and its items are validated either way', async () => {
  const http = await serve([Orders], { packages: ['fast-xml-parser'] })
  const post = (xml) => http('/body', { body: `<o>${xml}</o>`, headers: { 'content-type': 'application/xml' } })
  const item = (qty) => `<item><qty>${qty}</qty></item>`
  assert.deepEqual((await post(`<items>${item(5)}${item(2)}</items>`)).json.items, [{ qty: 5 }, { qty: 2 }])
  assert.deepEqual((await post(`<items>${item(5)}</items>`)).json.items, [{ qty: 5 }])
  assert.deepEqual((await post('<items><qty>5</qty></items>')).json.items, [{ qty: 5 }])
  assert.deepEqual((await post('<tags><tag>a</tag><tag>b</tag></tags><items/>')).json, {
    active: true,
    tags: ['a', 'b'],
    items: [],
  })
  assert.equal((await post(`<items>${item(5)}${item(0)}</items>`)).status, 400)
})

test('a ticked box wins over its hidden field, in either order', async () => {
  const http = await serve([Orders])
  for (const form of ['active=false&active=true', 'active=on&active=false'])
    assert.equal((await http('/form', { form })).json, true)
  assert.equal((await http('/form', { form: 'active=false' })).json, false)
})

test('a schema gets the lists of a form as lists, and none of its markers', async () => {
  const http = await serve([Orders])
  for (const form of ['tags=a', 'tags[]=a', 'tags[0]=a'])
    assert.deepEqual((await http('/schema', { form: `${form}&_method=PUT&_tags=on` })).json, { tags: ['a'] })
})

test('an HTTP date converts, if it is a real one', async () => {
  const http = await serve([Orders])
  const since = (text) => http('/since', { headers: { 'if-modified-since': text } })
  assert.equal((await since('Wed, 21 Oct 2015 07:28:00 GMT')).text, '2015-10-21T07:28:00.000Z')
  assert.equal((await since('Tue, 31 Feb 2015 07:28:00 GMT')).status, 400)
})

test("a field's text is found under a map key with a dot, and in a Map", async () => {
  @RestController()
  class Texts {
    @GetMapping('/texts') texts(model: Model, context: RequestContext) {
      model.addAttribute('form', { record: { 'a.b': 1 }, map: new Map([['c', 2]]) })
      return ['record[a.b]', 'map[c]'].map((field) => context.formatField('form', field))
    }
  }
  assert.deepEqual((await (await serve([Texts]))('/texts')).json, ['1', '2'])
})
