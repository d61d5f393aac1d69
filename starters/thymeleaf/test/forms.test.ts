import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  BindingResult,
  Controller,
  DateTimeFormat,
  Email,
  Field,
  GetMapping,
  Min,
  ModelAndView,
  NotBlank,
  RequestContext,
  RequestMapping,
  Size,
  Valid,
} from '@vernal/starter-web'
import { assertHas, logs } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { BROWSER, configurer, serve } from '../../web/test/serve.js'

class Address {
  @NotBlank() city: string = 'Oslo'
}
class Item {
  @Min(1) qty: number = 1
}
class Order {
  id = 7
  @NotBlank() name: string = 'Sample'
  @Size({ max: 20 }) @Email() email: string = ''
  secret = 'kept back'
  notes = ''
  gift = true
  @Field() wrapped?: boolean
  @Field({ enum: ['s', 'm', 'l'] }) size: string = 'm'
  @Field({ type: [String] }) tags: string[] = ['a', 'c']
  @Field({ type: [Number] }) days: number[] = [2, 3]
  @Field() due?: Date = new Date('2030-01-31')
  @Field() sent?: Date = new Date('2030-01-31T09:30Z')
  @DateTimeFormat('dd/MM/yyyy') born?: Date = new Date('2000-02-01')
  @DateTimeFormat('yyyy-dd-MM') odd?: Date
  @DateTimeFormat('yyyy-dd-MM') @Field({ type: [Date] }) odds?: Date[]
  @DateTimeFormat('mm:ss') lap?: Date
  @Valid() @Field() address?: Address = new Address()
  @Valid() @Field({ type: [Item] }) items: Item[] = [new Item(), Object.assign(new Item(), { qty: 5 })]
  @Field({ type: { map: Number } }) scores: Record<string, number> = { art: 3, 'fine art': 4 }
}

/** Serves the markup inside a form for an order with these values. `received` has what each submission bound. */
async function formWith(markup, values = {}, { yml, attributes = 'method="post"', components = [] } = {}) {
  const received = []
  @Controller()
  class Orders {
    @GetMapping('/order') show() {
      return new ModelAndView('order', { order: Object.assign(new Order(), values) })
    }
    @RequestMapping('/order', { method: ['POST', 'PUT', 'PATCH', 'DELETE'] })
    submit(@Valid() order: Order, errors: BindingResult, context: RequestContext) {
      if (order.name === 'closed') errors.reject('closed', 'We are <closed>')
      received.push({ order, errors: errors.allErrors, method: context.request.method })
      return 'order'
    }
  }
  const files = { 'resources/templates/order.html': `<form ${attributes} th:object="\${order}">${markup}</form>` }
  const send = await serve([Orders, ...components], { files, yml, packages: ['@vernal/starter-thymeleaf'] })
  async function page(form) {
    const { status, text } = await send('/order', { form, headers: BROWSER })
    assert.equal(status, 200, JSON.stringify(logs))
    return text
  }
  const inside = async (form) => /^<form[^>]*>(.*)<\/form>$/s.exec(await page(form))[1]
  return Object.assign(inside, { page, send, received, url: `${send.url}/order` })
}

const render = async (markup, values, options) => (await formWith(markup, values, options))()
const valuesOf = (html) => Array.from(html.matchAll(/ value="([^"]*)"/g), (match) => match[1])
const chosenIn = (html) => (html.match(/<[^>]* (checked|selected)="\1"[^>]*>/g) ?? []).flatMap(valuesOf)

test('th:field gives a text or hidden input its id, name and escaped value', async () => {
  assert.equal(
    await render('<input th:field="*{name}"><input type="hidden" th:field="${order.id}">', { name: '"><b>&' }),
    '<input id="name" name="name" value="&quot;&gt;&lt;b&gt;&amp;"><input type="hidden" id="id" name="id" value="7">',
  )
})

test('a written id stays, and a written name and value give way', async () => {
  assert.equal(
    await render('<input id="mine" name="x" value="x" th:field="*{name}">'),
    '<input id="mine" name="name" value="Sample">',
  )
})

test('a password is never shown, and a file input has no value', async () => {
  const form = await formWith('<input type="password" th:field="*{secret}"><input type="file" th:field="*{notes}">')
  const expected =
    '<input type="password" id="secret" name="secret" value=""><input type="file" id="notes" name="notes">'
  assert.equal(await form(), expected)
  assert.equal(await form('secret=typed&name='), expected)
})

test("a date is in its field's format, or else the application's, but ISO in a picker", async () => {
  const markup = '<input th:field="*{born}"><input th:field="*{due}"><input type="date" th:field="*{due}">'
  const yml = 'vernal.mvc.format.date: d.M.yyyy'
  assert.deepEqual(valuesOf(await render(markup, {}, { yml })), ['01/02/2000', '31.1.2030', '2030-01-31'])
  assert.deepEqual(valuesOf(await render(markup, { born: undefined, due: null })), ['', '', ''])
})

test('a picker of times shows seconds only if there are some, and so loses none', async () => {
  const markup = ['month', 'datetime-local', 'time'].map((type) => `<input type="${type}" th:field="*{sent}">`).join('')
  for (const time of ['09:30', '00:00', '09:30:10', '09:30:00.250']) {
    const sent = new Date(`2030-01-31T${time}Z`)
    assert.deepEqual(valuesOf(await render(markup, { sent })), ['2030-01', `2030-01-31T${time}`, time])
  }
})

test('a week picker gets the ISO week in UTC, as the browser counts it', NEEDS_BROWSER, async () => {
  const days = Array.from(
    { length: 14 * 9 },
    (_, at) => new Date(Date.UTC(2018 + Math.floor(at / 9), 11, 28 + (at % 9), 23, 30)),
  )
  const markup = '<input type="week" th:each="day, at : *{dates}" th:field="*{dates[__${at.index}__]}">'
  const html = await render(markup, { dates: [new Date('2021-01-03'), ...days] })
  assert.equal(valuesOf(html)[0], '2020-W53')
  await withPage(async (page) => {
    await page.setContent(html)
    const mondays = await page.$$eval('input', (inputs) => inputs.slice(1).map((input) => input.valueAsNumber))
    assert.deepEqual(
      mondays,
      days.map((day) => new Date(day).setUTCHours(-24 * ((day.getUTCDay() + 6) % 7), 0)),
    )
  })
})

test('inputs for numbers and colours get text that a browser keeps', async () => {
  const inLocale = (locale) => {
    const formatter = { targetType: Number, parse: Number, print: (value) => value.toLocaleString(locale) }
    return { components: [configurer({ addFormatters: (registry) => registry.addFormatter(formatter) })] }
  }
  const markup = ['text', 'number', 'range'].map((type) => `<input type="${type}" th:field="*{id}">`).join('')
  assert.deepEqual(valuesOf(await render(markup, { id: -1234.5 }, inLocale('en'))), ['-1,234.5', '-1234.5', '-1234.5'])
  assert.deepEqual(valuesOf(await render('<input type="color" th:field="*{notes}">', { notes: '#f0a' })), ['#ff00aa'])
  // Written as 1.5, it would come back as 15.
  const { send } = await formWith(markup, { id: 1.5 }, inLocale('de'))
  assert.equal((await send('/order')).status, 500)
  assertHas(JSON.stringify(logs), 'a browser drops from an input for numbers')
})

test('a single checkbox has a marker, so that unticking it counts', async () => {
  const form = await formWith('<input type="checkbox" th:field="*{gift}">')
  const marker = '<input type="hidden" name="_gift" value="on"/>'
  assert.equal(await form(), `<input type="checkbox" id="gift1" name="gift" value="true" checked="checked">${marker}`)
  assert.equal(await form('_gift=on'), `<input type="checkbox" id="gift1" name="gift" value="true">${marker}`)
})

test("a boolean's checkbox follows the boolean, whatever value is written on it", async () => {
  const markup = '<input type="checkbox" value="yes" th:field="*{gift}">'
  assert.deepEqual(chosenIn(await render(markup)), ['true'])
  assert.deepEqual(chosenIn(await render(markup, { gift: false })), [])
})

test('a disabled checkbox has no marker, which would clear its field', async () => {
  assert.equal(
    await render('<input type="checkbox" disabled th:field="*{wrapped}">'),
    '<input type="checkbox" disabled id="wrapped1" name="wrapped" value="true">',
  )
})

test('grouped checkboxes follow a list, and have numbered ids for their labels', async () => {
  const form = await formWith(
    `<p th:each="tag : \${ {'a', 'b&', 'c'} }"><input type="checkbox" th:field="*{tags}" th:value="\${tag}"><label th:for="\${#ids.prev('tags')}"></label></p>`,
  )
  const html = await form()
  assert.deepEqual(chosenIn(html), ['a', 'c'])
  assert.deepEqual(
    html.match(/(id|for)="\w+"/g),
    [1, 2, 3].flatMap((n) => [`id="tags${n}"`, `for="tags${n}"`]),
  )
  assert.deepEqual(chosenIn(await form('tags=b%26&_tags=on')), ['b&amp;'])
  assert.deepEqual(chosenIn(await form('_tags=on&_tags=on&_tags=on')), [])
})

test('radio buttons follow a text or a boolean', async () => {
  const radios = (field, values) =>
    values.map((value) => `<input type="radio" th:field="*{${field}}" value="${value}">`).join('')
  const form = await formWith(radios('size', ['s', 'm']) + radios('wrapped', [true, false]))
  assertHas(
    await form(),
    '<input type="radio" value="s" id="size1" name="size"><input type="radio" value="m" id="size2" name="size" checked="checked">',
  )
  assert.deepEqual(chosenIn(await form()), ['m'])
  assert.deepEqual(chosenIn(await form('size=s&wrapped=false')), ['s', 'false'])
})

test('a select chooses by value, or by label where there is none, also in a group', async () => {
  const form = await formWith(
    `<select th:field="*{size}"><option value="s" selected>S</option><optgroup><option th:value="'m'">M</option></optgroup><option> l </option></select>`,
  )
  assert.equal(
    await form(),
    '<select id="size" name="size"><option value="s">S</option><optgroup><option value="m" selected="selected">M</option></optgroup><option> l </option></select>',
  )
  assert.deepEqual((await form('size=l')).match(/<option[^>]*selected[^<]*/g), ['<option selected="selected"> l '])
})

test('a multiple select follows a list of numbers, and has a marker', async () => {
  const form = await formWith(
    '<select multiple th:field="*{days}"><option th:each="day : ${#numbers.sequence(1, 3)}" th:value="${day}"></option></select>',
  )
  assertHas(await form(), '</select><input type="hidden" name="_days" value="on"/>')
  assert.deepEqual(chosenIn(await form()), ['2', '3'])
  assert.deepEqual(chosenIn(await form('days=1&days=x&days=3')), ['1', '3'])
  assert.deepEqual(chosenIn(await form('_days=on')), [])
})

test('a textarea has its text escaped, and keeps a first line break', async () => {
  assert.equal(
    await render('<textarea th:field="*{notes}">sample</textarea>', { notes: '\n</textarea>' }),
    '<textarea id="notes" name="notes">\n\n&lt;/textarea&gt;</textarea>',
  )
})

test('a path may be nested, indexed or keyed', async () => {
  for (const [markup, expected] of [
    ['<input th:field="*{address.city}">', '<input id="address.city" name="address.city" value="Oslo">'],
    [
      '<th:block th:object="*{address}"><input th:field="*{city}"></th:block>',
      '<input id="address.city" name="address.city" value="Oslo">',
    ],
    [
      '<input th:each="item, at : *{items}" th:field="*{items[__${at.index}__].qty}">',
      '<input id="items0.qty" name="items[0].qty" value="1"><input id="items1.qty" name="items[1].qty" value="5">',
    ],
    ['<input th:field="*{items[4].qty}">', '<input id="items4.qty" name="items[4].qty" value="">'],
    [`<input th:field="*{scores['art']}">`, '<input id="scoresart" name="scores[art]" value="3">'],
    [`<input th:field="*{scores['fine art']}">`, '<input id="scoresfine-art" name="scores[fine art]" value="4">'],
    [`<input th:field="*{scores['new']}">`, '<input id="scoresnew" name="scores[new]" value="">'],
  ])
    assert.equal(await render(markup), expected)
  assert.deepEqual(valuesOf(await render('<input th:field="*{address.city}">', { address: undefined })), [''])
})

test('a key with a dot, and one of a Map, find their value', async () => {
  const markup = `<input th:field="*{scores['example.com']}">`
  for (const scores of [{ 'example.com': 2 }, new Map([['example.com', 2]])])
    assert.deepEqual(valuesOf(await render(markup, { scores })), ['2'])
  assert.deepEqual(valuesOf(await (await formWith(markup))('scores[example.com]=many')), ['many'])
})

test('a form object under another name keeps its formats, typed text and errors', async () => {
  const form = await formWith(
    '<p th:with="other=${order}"><b th:object="${other}"><input th:field="*{born}" th:errorclass="bad"></b></p>',
  )
  assertHas(await form(), 'value="01/02/2000">')
  assertHas(await form('born=soon'), 'value="soon" class="bad">')
})

test("a local object shows its own values, even if it hides one of the model's", async () => {
  for (const name of ['item', 'order'])
    assert.deepEqual(valuesOf(await render(`<input th:each="${name} : *{items}" th:field="\${${name}.qty}">`)), [
      '1',
      '5',
    ])
})

test('a rejected value is shown again as it was typed', async () => {
  const form = await formWith(
    '<input th:field="*{id}"><input th:field="*{born}"><input type="date" th:field="*{due}"><input th:field="*{items[1].qty}"><input th:field="*{email}">',
  )
  assert.deepEqual(valuesOf(await form('id="<7&born=31/02/2000&due=soon&items[1].qty=0&email=nobody')), [
    '&quot;&lt;7',
    '31/02/2000',
    'soon',
    '0',
    'nobody',
  ])
})

test("th:errors shows a field's messages, or leaves the element out", async () => {
  const form = await formWith('<p th:errors="*{email}">sample</p><i th:errors="${order.items[0].qty}"></i>')
  assert.equal(await form(), '')
  assert.equal(await form('name='), '')
  assert.equal(
    await form(`email=${'x'.repeat(21)}&items[0].qty=0`),
    '<p>size must be between 0 and 20<br />must be an email address</p><i>must be at least 1</i>',
  )
})

test('th:errors takes all errors, the global ones, or those below a path, and escapes them', async () => {
  const form = await formWith('<p th:errors="*{*}"></p><i th:errors="*{global}"></i><b th:errors="*{address.*}"></b>')
  assert.equal(
    await form('name=closed&address.city='),
    '<p>must not be blank<br />We are &lt;closed&gt;</p><i>We are &lt;closed&gt;</i><b>must not be blank</b>',
  )
})

test('th:errorclass goes by th:field or else by the name', async () => {
  const form = await formWith(
    '<input class="box" th:field="*{name}" th:errorclass="bad"><input name="address.city" th:errorclass="bad"><input th:field="*{email}" th:errorclass="bad">',
  )
  const classesOf = (html) => html.match(/<input[^>]*>/g).map((tag) => /class="([^"]*)"/.exec(tag)?.[1])
  assert.deepEqual(classesOf(await form()), ['box', undefined, undefined])
  assert.deepEqual(classesOf(await form('name=&address.city=')), ['box bad', 'bad', undefined])
})

test("th:errorclass reads a name as the form's whole path, and passes over one that is no field", async () => {
  const form = await formWith(
    '<p th:object="*{address}"><input name="address.city" th:errorclass="bad"><input name="a:b c" th:errorclass="bad"></p>',
  )
  assert.equal(await form('address.city='), '<p><input name="address.city" class="bad"><input name="a:b c"></p>')
})

test('#fields answers for a field, the whole form and its global errors', async () => {
  const answers = [
    ["hasErrors('address.city')", 'false', 'true'],
    ["hasErrors('email')", 'false', 'false'],
    ["hasErrors('${order.address.*}')", 'false', 'true'],
    ["hasErrors('*')", 'false', 'true'],
    ['hasAnyErrors()', 'false', 'true'],
    ['hasGlobalErrors()', 'false', 'true'],
    ["errors('*{address.city}')", '[]', '[must not be blank]'],
    ['globalErrors()', '[]', '[We are &lt;closed&gt;]'],
    ['allErrors()', '[]', '[must not be blank, We are &lt;closed&gt;]'],
    ["idFromName('items[0].qty')", 'items0.qty', 'items0.qty'],
    ["idFromName('scores[fine art]')", 'scoresfine-art', 'scoresfine-art'],
  ]
  const form = await formWith(answers.map(([call]) => `<th:block th:text="\${#fields.${call}}"/>`).join('|'))
  assert.deepEqual(
    (await form()).split('|'),
    answers.map(([, blank]) => blank),
  )
  assert.deepEqual(
    (await form('name=closed&address.city=')).split('|'),
    answers.map(([, , rejected]) => rejected),
  )
})

test('#fields.detailedErrors names each field, also inside a nested th:object', async () => {
  const form = await formWith(
    '<p th:object="*{address}"><i th:each="e : ${#fields.detailedErrors()}">[[${e.fieldName}]] [[${e.global}]] [[${e.message}]]</i></p>',
  )
  assert.equal(
    await form('name=closed&items[1].qty=0'),
    '<p><i>items[1].qty false must be at least 1</i><i>[global] true We are &lt;closed&gt;</i></p>',
  )
})

test('th:method posts PUT, PATCH and DELETE in a hidden field', async () => {
  const pageFor = async (method) => (await formWith('', {}, { attributes: `th:method="${method}"` })).page()
  for (const method of ['put', 'PATCH', 'delete'])
    assert.equal(
      await pageFor(method),
      `<form method="post"><input type="hidden" name="_method" value="${method}"/></form>`,
    )
  for (const method of ['get', 'post']) assert.equal(await pageFor(method), `<form method="${method}"></form>`)
})

test('a mistake in a field is an error that names it and its template', async () => {
  for (const [markup, message] of [
    ['<input th:field="name">', 'Expected *{field}'],
    ['<input th:field="${ordr.name}">', 'The model has no "ordr"'],
    ['<input th:field="${order}">', 'Expected a field of "order"'],
    ['<input th:field="*{nmae}">', 'Order has no field "nmae"'],
    ['<input th:field="*{address.town}">', 'Address has no field "town"'],
    ['<input type="radio" th:field="*{size}">', 'The radio for "size" needs a value'],
    ['<input type="checkbox" th:field="*{tags}">', 'The checkbox for "tags" needs a value'],
  ]) {
    const { send } = await formWith(markup)
    assert.equal((await send('/order')).status, 500, markup)
    assertHas(
      JSON.stringify(logs.splice(0).filter(({ level }) => level === 'error')).replaceAll('\\"', '"'),
      message,
      'template "order", line 1',
    )
  }
})

test('a browser sends back what every kind of control was given', NEEDS_BROWSER, async () => {
  const values = {
    id: 8,
    name: '"Sample" <&>',
    notes: '\r\ntwo\r\nlines',
    gift: false,
    wrapped: true,
    size: 'l',
    tags: ['b'],
    days: [],
    due: new Date('2031-12-01'),
    sent: new Date('2031-12-01T23:59:58Z'),
    born: new Date('1999-03-04'),
    address: Object.assign(new Address(), { city: 'Bergen' }),
    scores: { art: 3, 'fine art': 9 },
  }
  const markup = `<input type="hidden" th:field="*{id}"><input th:field="*{name}"><textarea th:field="*{notes}"></textarea>
    <input type="checkbox" th:field="*{gift}"><input type="checkbox" th:field="*{wrapped}">
    <input type="radio" th:each="size : \${ {'s', 'l'} }" th:field="*{size}" th:value="\${size}">
    <input type="checkbox" th:each="tag : \${ {'a', 'b'} }" th:field="*{tags}" th:value="\${tag}">
    <select multiple th:field="*{days}"><option>2</option></select>
    <input type="date" th:field="*{due}"><input type="datetime-local" th:field="*{sent}"><input th:field="*{born}">
    <input th:field="*{address.city}"><input th:field="*{scores['fine art']}"><button>Send</button>`
  const { url, received } = await formWith(markup, values, {
    attributes: 'th:method="put"',
    yml: 'vernal.mvc.format.date: d.M.yyyy',
  })
  await withPage(async (page) => {
    await page.goto(url)
    await Promise.all([page.waitForEvent('load'), page.getByRole('button').click()])
  })
  assert.deepEqual(received, [{ order: Object.assign(new Order(), values), errors: [], method: 'PUT' }])
})

test("a picker is refused where the field's format would read its text as another date", async () => {
  const day = new Date('2030-03-04')
  const cases = [
    ['<input type="date" th:field="*{odd}">', { odd: day }],
    ['<input type="date" th:field="*{odd}">', {}],
    ['<input type="date" th:field="*{odds[0]}">', { odds: [day] }],
    ['<input type="time" th:field="*{lap}">', {}],
    ['<input type="date" th:field="*{due}">', {}, { yml: 'vernal.mvc.format.date: yyyy-d-M' }],
  ]
  for (const [markup, values, options] of cases) {
    logs.length = 0
    const { send } = await formWith(markup, values, options)
    assert.equal((await send('/order')).status, 500, markup)
    assertHas(JSON.stringify(logs), 'as another date')
  }
  const form = await formWith('<input th:field="*{odd}"><input th:field="*{odds[0]}">', { odd: day, odds: [day] })
  assert.deepEqual(valuesOf(await form()), ['2030-04-03', '2030-04-03'])
  await form('odd=2030-04-03&odds[0]=2030-04-03')
  assert.deepEqual([form.received[0].order.odd, form.received[0].order.odds], [day, [day]])
})

test('a hidden list comes back with the items that it had', async () => {
  for (const tags of [['p, q', 'r'], ['p,q'], [' a', 'b'], ['a', 'b'], []]) {
    const form = await formWith('<input type="hidden" th:field="*{tags}">', { tags })
    const fields = Array.from((await form()).matchAll(/name="(.*?)" value="(.*?)"/g), (match) => match.slice(1))
    await form(String(new URLSearchParams(fields)))
    assert.deepEqual(form.received[0].order.tags, tags)
  }
})
