import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import fc from 'fast-check'
import { recorded, sources } from '../../../test/support/recorded.js'
import { serve } from './serve.js'
import * as inputs from './typed/inputs.js'

const PACKAGES = ['@vernal/starter-web', 'fast-xml-parser']
const { options } = await recorded(
  {
    ...sources('starters/web/test/typed/inputs.ts'),
    'src/pets.ts': `import { ModelAttribute, PathVariable, PostMapping, RestController } from '@vernal/starter-web'
export class Pet { name = ''; age = 0 }
@RestController()
export class Pets {
  @ModelAttribute() async find(@PathVariable() id: number): Promise<Pet | undefined> {
    return id === 1 ? Object.assign(new Pet(), { age: 3 }) : undefined
  }
  @PostMapping('/pets/{id}') save(pet: Pet): Pet { return pet }
}`,
  },
  PACKAGES,
)
const typed = () => serve([], options)
const lenient = (yml) =>
  serve([inputs.Inputs, inputs.Shades, inputs.Derived, inputs.Owners], { packages: ['fast-xml-parser'], yml })

/** Parts are their headers and content, with a character for each byte. */
function multipart(parts, parameters = '') {
  const text = parts.map(
    ([headers, content]) => `--b\r\nContent-Disposition: form-data; ${headers}\r\n\r\n${content}\r\n`,
  )
  return {
    headers: { 'content-type': `multipart/form-data; boundary=b${parameters}` },
    body: Buffer.from(`${text.join('')}--b--\r\n`, 'latin1'),
  }
}
const utf8 = (text) => Buffer.from(text).toString('latin1')
const xml = (body) => ({ headers: { 'content-type': 'application/xml', accept: 'application/xml' }, body })

/** Each way in which the same parameters can arrive. */
const carriers = (path, query) => [
  [`${path}?${query}`],
  [path, { form: query }],
  [path, multipart([...new URLSearchParams(query)].map(([name, value]) => [`name="${name}"`, value]))],
]

async function check(http, cases) {
  for (const [path, request, expected] of cases) {
    const { status, text } = await http(path, request)
    assert.equal(status === 200 ? text : status, expected, `${path} ${request?.form ?? request?.body ?? ''}: ${text}`)
  }
}

for (const [title, start] of Object.entries({ 'with a record': typed, 'without a record': lenient })) {
  describe(title, () => {
    test('lists are read alike from a query, a form and an upload', async () => {
      const cases = [
        ['tags', 'tags[]=a&tags[]=b', ['a', 'b']],
        ['tags', 'tags[]=a%2Cb', ['a,b']],
        ['tags', 'tags=a&tags[]=b', ['a', 'b']],
        ['tags', 'tags[1]=b&tags[0]=a%2Cc', ['a,c', 'b']],
        ['tags', 'tags=a%2C+b&_tags=on', ['a, b']],
        ['tags', 'tags=+a&_tags=on', [' a']],
        ['tags', 'tags=a%2C+b', ['a', 'b']],
        ['tags', '_tags=on', []],
        ['ids', 'ids=1&ids=&ids=3', [1, 3]],
        ['ids', 'ids=1,,3,+', [1, 3]],
        ['ids', 'ids[]=1&ids[]=+&ids[]=3', [1, 3]],
        ['ids', 'ids[0]=1&ids[1]=&ids[3]=3', [1, 3]],
      ]
      await check(
        await start(),
        cases.flatMap(([name, query, list]) => [
          ...carriers(`/${name}`, query).map(([path, request]) => [path, request, JSON.stringify(list)]),
          ...carriers('/basket', query).map(([path, request]) => [path, request, JSON.stringify({ [name]: list })]),
        ]),
      )
    })

    test('a default covers a blank value, wherever it arrives', async () => {
      const defaults = '[20,"all",true,[7],5]'
      const cases = [
        ['/one', 'limit=&text=&gift=', defaults],
        ['/one', 'limit=+&gift=+&text=&text=', defaults],
        ['/one', 'limit=&limit=5&text=+&_gift=on', '[5," ",false,[7],5]'],
        ['/ids', 'ids=', '[7]'],
        ['/ids', 'ids=&ids=+', '[7]'],
        ['/basket', 'price=+&scores[a]=&scores[b]=2', '{"scores":{"b":2}}'],
        ['/ids', 'ids=1&ids=x', 400],
      ]
      await check(await start(), [
        ...cases.flatMap(([path, query, expected]) =>
          carriers(path, query).map(([at, request]) => [at, request, expected]),
        ),
        ['/one', { headers: { 'x-ids': '', cookie: 'size=' } }, defaults],
        ['/one', { headers: { 'x-ids': '1, ,3' } }, '[20,"all",true,[1,3],5]'],
        ['/part', multipart([['name="basket"', ' ']]), 400],
      ])
    })

    test('a text part is read in its charset', async () => {
      const note = (headers, content) => [
        `name="note"${headers && `\r\nContent-Type: text/plain; charset=${headers}`}`,
        content,
      ]
      const read = (text) => JSON.stringify({ note: text })
      await check(await start(), [
        ['/basket', multipart([note('windows-1251', '\xC4\xE0')]), read('Да')],
        ['/basket', multipart([note('"windows-1252"', '\x80')]), read('€')],
        ['/basket', multipart([note('Shift_JIS', '\x95\x5C')]), read('表')],
        ['/basket', multipart([note('', '\xC4\xE0'), ['name="_charset_"', 'windows-1251']]), read('Да')],
        ['/basket', { form: 'note=%C4%E0&_charset_=windows-1251' }, read('Да')],
        ['/basket', multipart([note('', '\xE9')], '; charset=ISO-8859-1'), read('é')],
        ['/basket', multipart([note('', utf8('é'))], '; charset=ISO-8859-1'), read('é')],
        ['/basket', multipart([note('', '\xC4\xE0')]), 400],
        ['/basket', multipart([note('utf-8', '\xC4')]), 400],
        ['/basket', multipart([note('klingon', '\xC4')]), 415],
        ['/basket', multipart([note('utf-32le', 'a\0\0\0')]), 415],
        ['/basket', multipart([note('8bit', 'a')]), read('a')],
        ['/basket', multipart([note('binary', utf8('é'))]), read('é')],
        ['/basket', multipart([note('binary', '\xFF')]), 400],
        ['/basket', multipart([['name="scores[%22a%22]"', '1']]), '{"scores":{"a":1}}'],
        [
          '/part',
          multipart([
            [
              'name="basket"; filename="b"\r\nContent-Type: application/json; charset=windows-1251',
              '{"note":"\xC4\xE0"}',
            ],
          ]),
          read('Да'),
        ],
        ['/part', multipart([['name="basket"\r\nContent-Type: application/xml', '<b><note>a</note></b>']]), read('a')],
      ])
    })

    test('a part that is no text fails only a handler that reads it', async () => {
      const bytes = (name) => [`name="${name}"\r\nContent-Type: application/octet-stream`, '\xFF']
      await check(await start(), [
        ['/basket', multipart([bytes('other'), ['name="note"', 'a']]), '{"note":"a"}'],
        ['/tags', multipart([bytes('other'), ['name="tags"', 'a']]), '["a"]'],
        ['/upload', multipart([bytes('other'), ['name="file"; filename="a"', 'a']]), 'a'],
        ['/basket', multipart([bytes('lines[0].sku')]), 400],
        ['/tags', multipart([bytes('tags[]'), ['name="tags"', 'a']]), 400],
        ['/one', multipart([bytes('text')]), 400],
        ['/part', multipart([bytes('basket')]), 400],
      ])
    })

    test('an XML attribute in place of the text is refused', async () => {
      const elements = ['<note value="v"/>', '<price value="1"/>', '<tags value="a"/>', '<tags><tag value="a"/></tags>']
      await check(
        await start(),
        elements.map((element) => ['/body', xml(`<b>${element}</b>`), 400]),
      )
    })

    test('XML is read as serializers write it', async () => {
      const nil = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"'
      const cases = [
        ['<tags>\n </tags><ids>\n</ids><lines>\n</lines>', { tags: [], ids: [], lines: [] }],
        ['<tags count="0"/>', { tags: [] }],
        ['<tags count="2">\n<tag>a</tag>\n<tag lang="en">b</tag>\n</tags>', { tags: ['a', 'b'] }],
        ['<tags lang="en">a</tags>', { tags: ['a'] }],
        ['<ids>1</ids><ids/><ids> </ids><ids>3</ids>', { ids: [1, 3] }],
        ['<lines type="array"><line sku="x"/></lines>', { lines: [{ sku: 'x' }] }],
        ['<lines sku="x"/>', { lines: [{ sku: 'x' }] }],
        ['<price currency="EUR">5</price>', { price: 5 }],
        ['<price currency="EUR">\n</price>', {}],
        ['<note xml:space="preserve"> </note>', { note: ' ' }],
        ['<note><![CDATA[<!DOCTYPE html>]]></note><!-- no <!DOCTYPE -->', { note: '<!DOCTYPE html>' }],
        ['<scores><a>1</a><b/></scores>', { scores: { a: 1 } }],
      ]
      const http = await start()
      await check(http, [
        ...cases.map(([inner, expected]) => ['/body', xml(`<basket>${inner}</basket>`), JSON.stringify(expected)]),
        ['/body', xml('<?xml version="1.0" encoding="utf-16"?><b><note>é</note></b>'), '{"note":"é"}'],
        ['/body', xml('<b note="attribute"><note>child</note></b>'), '{"note":"child"}'],
        ['/body', xml('<!-- a --><!DOCTYPE b [<!ENTITY e "x">]><b/>'), 400],
        ['/body', xml('<b><price><amount>5</amount></price></b>'), 400],
      ])
      const { price, note } = JSON.parse((await http('/body', xml(`<b><price ${nil}/><note ${nil}/></b>`))).text)
      assert.deepEqual([price ?? null, note ?? null], [null, null])
    })

    test('the XML that we write is read back', async () => {
      const http = await start()
      const text = fc.string({ minLength: 1 }).filter((each) => each.trim() !== '')
      const keys = text.filter((key) => !(key in Object.prototype) && key !== 'prototype')
      const baskets = fc.record(
        {
          tags: fc.array(text, { minLength: 1 }),
          scores: fc.dictionary(keys, fc.integer(), { noNullPrototype: true, minKeys: 1 }),
          note: fc.string(),
        },
        { noNullPrototype: true },
      )
      await fc.assert(
        fc.asyncProperty(baskets, async (basket) => {
          const written = await http('/echo', { json: basket, headers: { accept: 'application/xml' } })
          assert.deepEqual(JSON.parse((await http('/body', xml(written.text))).text), basket)
        }),
        { seed: 15, numRuns: 60 },
      )
    })

    test('a date is read as we write it and as pickers send it', async () => {
      const http = await start()
      const { json } = await http('/visit', { form: 'born=10/05/2024&odd=2024-10-05&opens=09:30' })
      assert.deepEqual(json, {
        born: '2024-05-10T00:00:00.000Z',
        odd: '2024-05-10T00:00:00.000Z',
        opens: '1970-01-01T09:30:00.000Z',
      })
      assert.deepEqual((await http('/visits', { json })).json, json)
      const picked = {
        '09:30': '1970-01-01T09:30:00.000Z',
        '09:30:15.250': '1970-01-01T09:30:15.250Z',
        '2024-05': '2024-05-01T00:00:00.000Z',
        '2025-W01': '2024-12-30T00:00:00.000Z',
        '2024-05-10': '2024-05-10T00:00:00.000Z',
        '2024-05-10T09:30': '2024-05-10T09:30:00.000Z',
      }
      for (const [text, iso] of Object.entries(picked))
        assert.deepEqual((await http(`/visit?at=${text}&born=${text}`)).json, { born: iso, at: iso })
      await check(http, [
        ...['at=2024-13', 'at=2024-W53', 'at=25:00', 'odd=2024-05-13'].map((query) => [`/visit?${query}`, {}, 400]),
        ...['09:30', '2024-05'].map((at) => ['/visits', { json: { at } }, 400]),
      ])
    })

    test('a formatter may be async', async () => {
      await check(await start(), [
        ['/shade?shade=red', {}, 'red'],
        ['/shade?shade=bad', {}, 400],
      ])
    })

    test('a wrapped or overriding handler keeps its parameters', async () => {
      await check(await start(), [
        ['/wrapped?a=1&c=3', {}, '1 (,) 3 d'],
        ['/wrapped?c=3', {}, 400],
        ['/wrapped?a=1', {}, 400],
        ['/sum/1', {}, 'derived 3'],
        ['/sum/1?plus=5&b=9', {}, 'derived 6'],
        ['/new?a=x', {}, 'moved x'],
        ['/new', {}, 400],
        ['/old?a=x', {}, 404],
      ])
    })

    test('an edit of a record that was not found fails', async () => {
      const form = { form: 'name=a' }
      await check(await start(), [
        ['/owners/1', form, '{"name":"a"}'],
        ['/owners/2', form, 404],
        ['/owners/3', form, 404],
        ['/owners/3/unbound', {}, 'fine'],
        ['/owners', form, start === typed ? 404 : '{"name":"a"}'],
      ])
    })
  })
}

test('a method without a name supplies the object of its recorded type', async () => {
  await check(await typed(), [
    ['/pets/1', { form: 'name=a' }, '{"name":"a","age":3}'],
    ['/pets/2', { form: 'name=a' }, 404],
  ])
})

test('vernal.mvc.strict-model-attributes refuses a form for which nothing was looked up', async () => {
  await check(await lenient('vernal.mvc.strict-model-attributes: true'), [['/owners', { form: 'name=a' }, 404]])
})

test("an upload's name is read as browsers and libraries send it", async () => {
  const names = [
    ['filename="my %22best%22 cv.pdf"', 'my "best" cv.pdf'],
    [String.raw`filename="my \"best\"; cv.pdf"`, 'my "best"; cv.pdf'],
    ['filename="my "best" cv.pdf"', 'my "best" cv.pdf'],
    ['filename="100%25 a%20b.txt"', '100%25 a%20b.txt'],
    [String.raw`filename="C:\Users\new\a.txt"`, 'a.txt'],
    [`filename="${utf8('表.csv')}"`, '表.csv'],
    ['filename="r\xE9sum\xE9.pdf"', 'résumé.pdf'],
    ['filename=a.txt', 'a.txt'],
    [`filename*=UTF-8''%E8%A1%A8.csv; filename="_.csv"`, '表.csv'],
    [`FILENAME="_.csv"; filename*=windows-1251'ru'%C4%E0.csv`, 'Да.csv'],
    [`filename*=UTF-8''..%2F..%2Fa`, 'a'],
    ['filename="=?utf-8?B?6KGoLmNzdg==?="', '表.csv'],
  ]
  const http = await lenient()
  await check(
    http,
    names.map(([written, name]) => ['/upload', multipart([[`name="file"; ${written}`, 'x']]), name]),
  )
  const anyName = fc
    .string({ unit: fc.constantFrom(...'a.;= "\'%\n表é😀'), minLength: 1 })
    .filter((name) => !/^\.\.?$/.test(name))
  await fc.assert(
    fc.asyncProperty(anyName, async (name) => {
      const body = new FormData()
      body.append('file', new File(['x'], name))
      assert.equal(await (await fetch(`${http.url}/upload`, { method: 'POST', body })).text(), name)
    }),
    { seed: 15, numRuns: 80 },
  )
})
