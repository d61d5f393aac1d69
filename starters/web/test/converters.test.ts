import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Field,
  GetMapping,
  HttpMessageConverter,
  HttpMessageConverters,
  JsonHttpMessageConverter,
  PostMapping,
  RequestBody,
  RestController,
} from '@vernal/starter-web'
import { Bean, Component, Configuration } from 'vernal'
import { assertHas, assertLacks } from '../../../test/support/boot.js'
import { BROWSER, configurer, serve } from './serve.js'

class Person {
  name = ''
  age = 0
  @Field({ type: [String] }) tags?: string[]
}

@RestController()
class People {
  @GetMapping('/person') get() {
    return Object.assign(new Person(), { name: 'A & <B>', age: 3, tags: ['x', 'y'] })
  }
  @GetMapping('/odd') odd() {
    return { 'a><b': 1, list: [[1]], none: null }
  }
  @PostMapping('/person') post(@RequestBody() person: Person) {
    return person
  }
  @PostMapping('/text') text(@RequestBody() text: string) {
    return text
  }
  @PostMapping('/bytes') bytes(@RequestBody() bytes: Buffer) {
    return [...bytes]
  }
}

const typed = (type, body, more) => ({ body, headers: { 'content-type': type, ...more } })
const XML = { packages: ['fast-xml-parser'] }

test('JSON, +json, text and bytes are read; other types are a 415', async () => {
  const http = await serve([People])
  assert.equal((await http('/person', typed('application/merge-patch+json', '{"age":1}'))).json.age, 1)
  assert.equal((await http('/text', typed('application/json', '{not json'))).text, '{not json')
  assert.deepEqual((await http('/bytes', typed('image/png', Buffer.from([0, 255])))).json, [0, 255])
  for (const request of [
    typed('text/plain', '{}'),
    typed('application/xml', '<a/>'),
    typed('nonsense', '{}'),
    { body: '{}' },
    typed('application/json', '{}', { 'content-encoding': 'gzip' }),
  ]) {
    assert.equal((await http('/person', request)).status, 415, JSON.stringify(request))
  }
})

test('request charsets are honoured, and text that would be garbled is refused', async () => {
  const http = await serve([People])
  const name = async (request) => (await http('/person', request)).json.name
  assert.equal(await name(typed('application/json; charset=ISO-8859-1', Buffer.from('{"name":"é"}', 'latin1'))), 'é')
  assert.equal(
    await name(typed('application/json; charset="UTF-16"', Buffer.from('\uFEFF{"name":"中"}', 'utf16le'))),
    '中',
  )
  assert.equal(await name(typed('application/json', '\uFEFF{"name":"é"}')), 'é')
  assert.equal(await name(typed('application/x-www-form-urlencoded; charset=GBK', 'name=%D6%D0')), '中')
  assert.equal((await http('/text', typed('text/plain; charset=windows-1252', Buffer.from([0x80])))).text, '€')
  assertHas((await http('/text', typed('text/plain', Buffer.from([0xe9])))).json.message, 'not valid UTF-8')
  assert.equal((await http('/text', typed('text/plain; charset=klingon', 'a'))).status, 415)
})

test('malformed JSON and an oversized body name their cause, and quote nothing', async () => {
  const http = await serve([People], { yml: 'server.max-request-body-size: 1KB' })
  for (const body of ['{"password":hunter2}', '{"a":"hunter2",}', '{"a":"hunter2"']) {
    const response = await http('/person', typed('application/json', body))
    assert.equal(response.status, 400)
    assertHas(response.json.message, 'not valid JSON')
    assertLacks(response.text, 'hunter2')
  }
  assert.equal((await http('/text', typed('text/plain', 'x'.repeat(1024)))).status, 200)
  for (const more of [{}, { 'transfer-encoding': 'chunked' }]) {
    const response = await http(
      '/text',
      typed('text/plain', 'x'.repeat(3_000_000), { connection: 'keep-alive', ...more }),
    )
    assert.equal(response.status, 413)
    assertHas(response.json.message, 'limit of 1KB')
  }
})

test('JSON can be pretty-printed', async () => {
  assertHas(
    (await (await serve([People], { yml: 'spring.jackson.serialization.indent-output: true' }))('/person')).text,
    '{\n  "name"',
  )
})

test('XML is on only where its library is installed, and is negotiated by Accept', async () => {
  const without = await serve([People])
  assert.equal((await without('/person', { headers: { accept: 'application/xml' } })).status, 406)
  assertHas(String(without.app.conditions), "@ConditionalOnClass('fast-xml-parser') did not match")
  const http = await serve([People], XML)
  const cases = {
    '*/*': 'application/json',
    'application/*': 'application/json',
    'application/json;charset=UTF-8': 'application/json',
    'application/json;q=0.5, application/xml': 'application/xml',
    'application/json;q=0, */*': 'application/xml',
    'text/*': 'text/xml',
    'application/vnd.acme+json': 'application/vnd.acme+json',
    [BROWSER.accept]: 'application/xml',
  }
  for (const [accept, type] of Object.entries(cases)) {
    const response = await http('/person', { headers: { accept } })
    assert.deepEqual([response.type, response.headers.vary], [type, 'Accept'], accept)
  }
  const asXml = { headers: { accept: 'application/xml' } }
  const { text } = await http('/person', asXml)
  assert.equal(text, '<Person><name>A &#38; &#60;B&#62;</name><age>3</age><tags>x</tags><tags>y</tags></Person>')
  assert.deepEqual((await http('/person', typed('text/xml', text))).json, (await http('/person')).json)
  assert.equal(
    (await http('/odd', asXml)).text,
    '<response><entry key="a&#62;&#60;b">1</entry><list><item>1</item></list><none/></response>',
  )
})

test('XML is read with attributes, CDATA and its declared encoding, and never expands an entity', async () => {
  const http = await serve([People], XML)
  const read = (body) => http('/person', typed('application/xml', body))
  const document = Buffer.from(
    '<?xml version="1.0" encoding="ISO-8859-1"?>\n<p age="4">\n <name>é&amp;lt;<![CDATA[&amp;<]]></name>\n <tags>007</tags>\n</p>',
    'latin1',
  )
  assert.deepEqual((await read(document)).json, { name: 'é&lt;&amp;<', age: 4, tags: ['007'] })
  const cases = [
    ['<!DOCTYPE p [<!ENTITY a "x">]><p><name>&a;</name></p>', 'DOCTYPE'],
    ['<p><name>&a;</name></p>', 'unknown entity'],
    ['<p><name></p>', 'line 1'],
    [`${'<a>'.repeat(50_000)}${'</a>'.repeat(50_000)}`, '64 levels'],
  ]
  for (const [body, cause] of cases) assertHas((await read(body)).json.message, cause)
  assert.ok((await read('<p><__proto__><polluted>1</polluted></__proto__></p>')).status < 500)
  assert.equal({}.polluted, undefined)
})

@Component()
class CsvConverter extends HttpMessageConverter {
  mediaTypes = ['text/csv']
  supports(type) {
    return type === Person
  }
  read(input) {
    return { name: input.text().split(',')[0], unknown: 1 }
  }
  write({ name, age }) {
    return `${name},${age}`
  }
}

test('a parameter can choose the format', async () => {
  const yml =
    'vernal.mvc.contentnegotiation: { favor-parameter: true, parameter-name: as, media-types: { csv: text/csv } }'
  const http = await serve([People, CsvConverter], { yml, ...XML })
  const types = await Promise.all(
    ['csv', 'XML', 'json'].map(async (format) => (await http(`/person?as=${format}`, { headers: BROWSER })).type),
  )
  assert.deepEqual(types, ['text/csv', 'application/xml', 'application/json'])
  assert.equal((await http('/person?as=pdf')).json.status, 406)
  const fixed = configurer({
    configureContentNegotiation: (negotiation) => negotiation.ignoreAcceptHeader(true).defaultContentType('text/xml'),
  })
  assert.equal(
    (await (await serve([People, fixed], XML))('/person?format=json', { headers: { accept: 'application/json' } }))
      .type,
    'text/xml',
  )
})

test("a user's converter goes just before the default that it extends, and otherwise first", async () => {
  @Component()
  class Wrapped extends JsonHttpMessageConverter {
    write(value) {
      return super.write({ data: value })
    }
  }
  const http = await serve([People, Wrapped, CsvConverter])
  const names = http.app
    .get(HttpMessageConverters)
    .converters.map(({ constructor: { name } }) => name.replace('HttpMessageConverter', ''))
  assert.deepEqual(names, ['CsvConverter', 'ByteArray', 'String', 'Form', 'Wrapped', 'Json'])
  assert.equal((await http('/person', typed('text/csv', 'Bo,1'))).text, 'Bo,0')
  assert.equal((await http('/odd')).json.data.none, null)
  assert.equal((await http('/missing')).json.status, 404)
})

test('an HttpMessageConverters bean sets the whole list, and configurers change it in turn', async () => {
  @Configuration()
  class Only {
    @Bean() converters(): HttpMessageConverters {
      return new HttpMessageConverters([new CsvConverter()])
    }
  }
  const json = { headers: { accept: 'application/json' } }
  assert.equal((await (await serve([People, Only]))('/person', json)).status, 406)
  const extending = configurer({ extendMessageConverters: (list) => list.push(new JsonHttpMessageConverter()) })
  const replacing = configurer({
    configureMessageConverters: (list) => list.splice(0, list.length, new CsvConverter()),
  })
  const http = await serve([People, extending, replacing])
  assert.deepEqual([(await http('/person')).type, (await http('/person', json)).type], ['text/csv', 'application/json'])
})
