import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Converter,
  CookieValue,
  DateTimeFormat,
  Field,
  GetMapping,
  HttpMessageConverter,
  InitBinder,
  Max,
  Min,
  ModelAttribute,
  MultipartFile,
  NotBlank,
  NotNull,
  PathVariable,
  PostMapping,
  PutMapping,
  RequestBody,
  RequestHeader,
  RequestMapping,
  RequestParam,
  RequestPart,
  RestController,
  SessionAttribute,
  Size,
  Valid,
  WebDataBinder,
} from '@vernal/starter-web'
import { Component } from 'vernal'
import { BOOLEAN, documented, jsonOf, listOf, NUMBER, parametersOf, ref, STRING } from './support.js'

const FORM = 'application/x-www-form-urlencoded'
const FILE = { type: 'string', format: 'binary' }

enum Level {
  Low,
  High,
}

test('named values become parameters', async () => {
  @RestController()
  class Search {
    @ModelAttribute('tenant')
    tenant(@RequestHeader('X-Tenant') tenant: string) {
      return tenant
    }

    @GetMapping('/search/{id}')
    search(
      @PathVariable('id') @Min(1) _id: number,
      @RequestParam('q') @Size({ max: 9 }) _q: string,
      @RequestParam('limit', { default: '20' }) @Max(50) _limit: number,
      @RequestParam('needed', { required: false }) @NotNull() _needed: boolean,
      @RequestParam('ids', { type: [Number], default: [1] }) _ids: number[],
      @RequestParam('level', { enum: Level }) _level: Level,
      @RequestParam('since') _since: Date,
      @RequestParam('day') @DateTimeFormat({ iso: 'date' }) _day: Date,
      @RequestParam('born') @DateTimeFormat('dd/MM/yyyy') _born: Date,
      @RequestHeader('x-tenant', { required: false }) _tenant: string,
      @CookieValue('seen', { type: [String] }) _seen: string[],
      @SessionAttribute('user') _user: string,
      @RequestParam('own') _own: string = 'x',
    ) {}
  }
  const { get } = (await documented([Search])).paths['/search/{id}']
  assert.deepEqual(parametersOf(get), {
    'path id!': { ...NUMBER, minimum: 1 },
    'query q!': { ...STRING, maxLength: 9 },
    'query limit': { ...NUMBER, maximum: 50, default: 20 },
    'query needed!': BOOLEAN,
    'query ids': { ...listOf(NUMBER), default: [1] },
    'query level!': { ...NUMBER, enum: [0, 1] },
    'query since!': { ...STRING, format: 'date-time' },
    'query day!': { ...STRING, format: 'date' },
    'query born!': { ...STRING, description: 'Must be a real date or time in the form dd/MM/yyyy.' },
    'query own': STRING,
    'header x-tenant!': STRING,
    'cookie seen!': listOf(STRING),
  })
  assert.equal(get.parameters.at(-1).explode, false)
  assert.equal(get.requestBody, undefined)
})

test('a model is a query for GET and a form for POST, by names that the server binds', async () => {
  class Team {
    id = 0
  }
  class Item {
    @Min(1) qty: number = 0
  }
  class Order {
    id = 0
    @NotBlank() name: string = ''
    gift = true
    admin = false
    @Field() team?: Team
    @Valid() first: Item = new Item()
    @Valid() @Field({ type: [Item] }) items: Item[] = []
    @Field({ type: { map: Number } }) scores: Record<string, number> = {}
    @Field() next?: Order
  }
  @Component()
  class Teams extends Converter {
    targetType = Team
    convert = (text) => Object.assign(new Team(), { id: text.length })
  }
  let binders = 0
  @RestController()
  class Orders {
    @InitBinder()
    restrict(binder: WebDataBinder) {
      binders++
      binder.setDisallowedFields('admin', 'next')
    }

    @RequestMapping('/orders/{id}', { method: ['GET', 'POST'] })
    save(@Valid() order: Order) {
      return order
    }
  }
  const { paths, send } = await documented([Orders, Teams])
  const { get, post } = paths['/orders/{id}']
  const [name, qty] = [
    { ...STRING, minLength: 1, pattern: '\\S' },
    { ...NUMBER, minimum: 1 },
  ]
  const team = { ...STRING, description: 'Must be a valid Team.' }
  const scores = { type: 'object', additionalProperties: NUMBER }
  assert.deepEqual(parametersOf(get), {
    'path id!': NUMBER,
    'query name!': name,
    'query gift': { ...BOOLEAN, default: true },
    'query team': team,
    'query first.qty!': qty,
    'query items[0].qty': qty,
    'query scores': scores,
  })
  assert.equal(get.parameters.at(-1).style, 'deepObject')
  assert.deepEqual(post.requestBody.content, {
    [FORM]: {
      schema: {
        type: 'object',
        properties: { name, gift: BOOLEAN, team, 'first.qty': qty, 'items[0].qty': qty, scores },
        required: ['name', 'first.qty'],
      },
      encoding: { scores: { style: 'deepObject', explode: true } },
    },
  })
  assert.equal(binders, 1)
  const { json } = await send('/orders/7', { form: 'name=a&team=abc&first.qty=1&items[0].qty=2&scores[x]=3' })
  assert.deepEqual([json.id, json.team, json.items, json.scores], [7, { id: 3 }, [{ qty: 2 }], { x: 3 }])
  assert.equal((await send('/orders/7', { form: 'name=a' })).status, 400)
})

test('a form of a class that contains itself ends', async () => {
  class Person {
    name = ''
    @Field() boss?: Person
  }
  @RestController()
  class People {
    @GetMapping('/people')
    find(_person: Person) {}
  }
  assert.deepEqual(parametersOf((await documented([People])).paths['/people'].get), { 'query name': STRING })
})

test('uploads and parts make a multipart form', async () => {
  class Meta {
    title = ''
  }
  class Profile {
    @Field() @Size({ max: 1000 }) photo?: MultipartFile
  }
  @RestController()
  class Uploads {
    @PostMapping('/files')
    upload(
      @RequestParam('file') _file: MultipartFile,
      @RequestPart('more', { type: [MultipartFile], required: false }) _more: MultipartFile[],
      @RequestPart('meta') _meta: Meta,
      @RequestParam('note', { required: false }) _note: string,
    ) {}

    @PutMapping('/profile')
    profile(@Valid() _profile: Profile) {}
  }
  const { paths } = await documented([Uploads])
  assert.deepEqual(paths['/files'].post.parameters, [])
  assert.deepEqual(paths['/files'].post.requestBody, {
    required: true,
    content: {
      'multipart/form-data': {
        schema: {
          type: 'object',
          properties: { file: FILE, note: STRING, more: listOf(FILE), meta: ref('Meta') },
          required: ['file', 'meta'],
        },
        encoding: { meta: { contentType: 'application/json' } },
      },
    },
  })
  assert.deepEqual(paths['/profile'].put.requestBody.content['multipart/form-data'].schema.properties, {
    photo: { ...FILE, description: 'Also checked: Size.' },
  })
})

test("a body's media type follows its type, its converter and consumes", async () => {
  class Note {
    text = ''
  }
  class Table {
    constructor(readonly rows: string[]) {}
  }
  @Component()
  class Csv extends HttpMessageConverter {
    mediaTypes = ['text/csv']
    supports = (type) => type === Table
    read = (input) => new Table(input.text().split('\n'))
  }
  @RestController()
  class Bodies {
    @PostMapping('/list') list(@RequestBody({ type: [Note] }) @Size({ max: 2 }) _notes: Note[]) {}
    @PostMapping('/map') map(@RequestBody({ type: { map: Note }, required: false }) _notes: object) {}
    @PostMapping('/text') text(@RequestBody() _text: string) {}
    @PostMapping('/bytes') bytes(@RequestBody() _bytes: Buffer) {}
    @PostMapping('/any') any(@RequestBody() _data: object) {}
    @PostMapping('/csv') csv(@RequestBody() _table: Table) {}
    @PostMapping('/form', { consumes: [FORM, '!text/plain'] }) form(@RequestBody() _note: Note) {}
    @PostMapping('/login', { consumes: FORM }) login(@RequestParam('text') _text: string) {}
    @PostMapping('/raw', { consumes: 'image/png' }) raw() {}
  }
  const { paths } = await documented([Bodies, Csv])
  const body = (path) => paths[path].post.requestBody
  assert.deepEqual(jsonOf(body('/list')), { ...listOf(ref('Note')), maxItems: 2 })
  assert.deepEqual(jsonOf(body('/map')), { type: 'object', additionalProperties: ref('Note') })
  assert.deepEqual([body('/list').required, body('/map').required], [true, false])
  assert.deepEqual(body('/text').content, { 'text/plain': { schema: STRING } })
  assert.deepEqual(body('/bytes').content, { 'application/octet-stream': { schema: FILE } })
  assert.deepEqual(body('/any').content, { 'application/json': { schema: {} } })
  assert.deepEqual(body('/csv').content, { 'text/csv': { schema: {} } })
  assert.deepEqual(body('/form').content, { [FORM]: { schema: { type: 'object', properties: { text: STRING } } } })
  assert.deepEqual(body('/login').content[FORM].schema.required, ['text'])
  assert.deepEqual(body('/raw').content, { 'image/png': {} })
})

test('patterns become templates', async () => {
  @RestController()
  class Files {
    @GetMapping('/a/{id:\\d+}') number(@PathVariable('id') _id: number) {}
    @PutMapping('/a/:name') renamed(@PathVariable('name') _name: boolean) {}
    @GetMapping('/b/{name:(x|[)(]){2}}-v?.{type}') mixed() {}
    @GetMapping('/c/*/*.css/**') wildcards() {}
    @GetMapping(['/d', '/d/{*rest}']) rest(@PathVariable('rest', { default: '' }) _rest: string) {}
  }
  const { paths } = await documented([Files])
  const pattern = (source) => ({ ...STRING, pattern: `^(?:${source})$` })
  const summary = Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => [`${method} ${path}`, parametersOf(operation)]),
  )
  assert.deepEqual(Object.fromEntries(summary), {
    'get /a/{name}': { 'path name!': { ...NUMBER, description: 'Also checked: `^(?:\\d+)$`.' } },
    'put /a/{name}': { 'path name!': BOOLEAN },
    'get /b/{name}-v{wildcard}.{type}': {
      'path name!': pattern('(x|[)(]){2}'),
      'path wildcard!': pattern('.'),
      'path type!': STRING,
    },
    'get /c/{wildcard}/{wildcard2}.css/{wildcard3}': {
      'path wildcard!': STRING,
      'path wildcard2!': pattern('.*'),
      'path wildcard3!': STRING,
    },
    'get /d': {},
    'get /d/{rest}': { 'path rest!': STRING },
  })
})

test('handlers on one path and method merge into one operation', async () => {
  class Note {
    text = ''
  }
  @RestController('/notes')
  class Notes {
    @GetMapping({ params: ['view=short', '!debug'], produces: 'text/csv' })
    short(@RequestParam('page') _page: number): string {
      return ''
    }

    @GetMapping({ params: 'view=long', headers: 'X-Version' })
    long(@RequestParam('page') _page: number): Note {
      return new Note()
    }

    @PostMapping({ consumes: 'application/json' }) json(@RequestBody() _note: Note) {}
    @PostMapping({ consumes: 'text/plain' }) text(@RequestBody() _text: string) {}
    @RequestMapping('/all') all(@RequestParam('general') _general: string) {}
    @GetMapping('/all') only() {}
  }
  const { paths } = await documented([Notes])
  const { get, post } = paths['/notes']
  assert.deepEqual(parametersOf(get), {
    'query page!': NUMBER,
    'query view!': { anyOf: ['short', 'long'].map((value) => ({ ...STRING, enum: [value] })) },
    'header X-Version': STRING,
  })
  assert.deepEqual(Object.keys(get.responses[200].content), ['text/csv', 'application/json'])
  assert.deepEqual(Object.keys(post.requestBody.content), ['application/json', 'text/plain'])
  assert.deepEqual(
    Object.entries(paths['/notes/all'])
      .map(([method, each]) => `${method} ${each.operationId} ${each.parameters.length}`)
      .sort(),
    ['delete all_3 1', 'get only 0', 'patch all_2 1', 'post all 1', 'put all_1 1'],
  )
})
