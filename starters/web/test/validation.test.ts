import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  BindingResult,
  constraint,
  Email,
  Field,
  Future,
  GetMapping,
  Max,
  MessageCodesResolver,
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
import * as v from 'valibot'
import { Component } from 'vernal'
import { z } from 'zod'
import { assertHas, assertLacks } from '../../../test/support/boot.js'
import { configurer, serve } from './serve.js'

const Free = () => constraint({ code: 'Free', message: 'is taken', test: async (name) => name !== 'root' })
const Ordered = () =>
  constraint({ code: 'Ordered', message: 'must end after it starts', test: ({ from, to }) => from <= to })

@Ordered()
class Span {
  @Min(0) from: number = 0
  to = 0
}
class User {
  @NotBlank() @Size({ min: 2, max: 5 }) @Free() name?: string
  @NotNull() @Min(18) @Max(99, { message: 'at most {value}, please' }) age?: number
  @Email() email?: string
  @Pattern(/[a-z]+/g) code?: string
  @Past() born?: Date
  @Future() due?: Date
  @NotEmpty() @Valid() @Field({ type: [Span] }) spans?: Span[]
  @Field() unchecked?: Span
}

@RestController()
class Users {
  @PostMapping('/valid') valid(@Valid() @RequestBody() _user: User) {
    return 'ok'
  }
  @PostMapping('/unchecked') unchecked(@RequestBody() _user: User) {
    return 'ok'
  }
  @PostMapping('/many') many(@Valid() @RequestBody({ type: [Span] }) _spans: Span[]) {
    return 'ok'
  }
  @PostMapping('/handled')
  handled(@Valid() user: User, errors: BindingResult) {
    if (user.email) errors.rejectValue('email', 'Unknown', 'is {unknown}')
    errors.reject('Closed')
    return {
      age: errors.getFieldValue('age'),
      fields: errors.fieldErrors.map(({ field, message }) => `${field} ${message}`),
      global: errors.globalErrors[0].codes,
      has: [errors.hasFieldErrors('name'), errors.hasFieldErrors('code')],
    }
  }
}

const GOOD = {
  name: 'Ann',
  age: 30,
  email: 'zoë@example.com',
  code: 'abc',
  born: '2000-01-01',
  due: '2999-01-01',
  spans: [{ from: 1, to: 2 }],
  unchecked: { from: -1 },
}
const summary = ({ json }) => json.errors.map(({ field, code }) => `${field} ${code}`)

test('all errors are collected into a 400, without the rejected values', async () => {
  const http = await serve([Users])
  for (let round = 0; round < 2; round++) assert.equal((await http('/valid', { json: GOOD })).text, 'ok')
  const bad = {
    name: ' ',
    age: 100,
    email: 'hunter2@',
    code: 'a1',
    born: '2999-01-01',
    due: '2000-01-01',
    spans: [{ from: -1, to: -2 }],
  }
  const response = await http('/valid', { json: bad })
  assert.equal(response.status, 400)
  assert.deepEqual(summary(response), [
    'name NotBlank',
    'name Size',
    'age Max',
    'email Email',
    'code Pattern',
    'born Past',
    'due Future',
    'spans[0].from Min',
    'spans[0] Ordered',
  ])
  assertHas(response.json.message, 'name: size must be between 2 and 5', 'age: at most 99, please')
  assertLacks(response.text, 'hunter2')
  assert.deepEqual(summary(await http('/valid', { json: { name: 'root', age: null } })), [
    'age NotNull',
    'spans NotEmpty',
    'name Free',
  ])
  assert.deepEqual(summary(await http('/many', { json: [{}, { from: -1 }] })), ['[1].from Min'])
  assert.equal((await http('/unchecked', { json: bad })).text, 'ok')
})

test('a BindingResult parameter takes the errors instead', async () => {
  const { json } = await (await serve([Users]))('/handled', { form: 'name=&age=old&email=a@b.c&spans[0].to=1' })
  assert.deepEqual(json, {
    age: 'old',
    fields: [
      'age must be a number',
      'name must not be blank',
      'name size must be between 2 and 5',
      'email is {unknown}',
    ],
    global: ['Closed.user', 'Closed'],
    has: [true, false],
  })
})

test('message codes follow the format, or a resolver of your own', async () => {
  const codes = async (components, yml) =>
    (await (await serve([Users, ...components], { yml }))('/valid', { json: { ...GOOD, spans: [{ from: -1 }] } })).json
      .errors[0].codes
  assert.deepEqual(await codes([]), [
    'Min.user.spans[0].from',
    'Min.user.spans.from',
    'Min.spans[0].from',
    'Min.spans.from',
    'Min.from',
    'Min.Number',
    'Min',
  ])
  assert.equal(
    (await codes([], 'vernal.mvc.message-codes-resolver-format: POSTFIX_ERROR_CODE'))[1],
    'user.spans.from.Min',
  )
  @Component()
  class Own extends MessageCodesResolver {
    resolveMessageCodes(code) {
      return [`bean.${code}`]
    }
  }
  assert.deepEqual(await codes([Own]), ['bean.Min'])
  assert.deepEqual(
    await codes([configurer({ getMessageCodesResolver: () => ({ resolveMessageCodes: () => ['configured'] }) })]),
    ['configured'],
  )
})

test('Validator beans add to the constraints, and a configurer can replace them', async () => {
  @Component()
  class NoAnn extends Validator {
    supports(type) {
      return type === User
    }
    async validate(user, errors) {
      if (user.name === 'Ann') errors.rejectValue('name', 'NoAnn')
    }
  }
  let http = await serve([Users, NoAnn])
  assert.deepEqual(summary(await http('/valid', { json: { ...GOOD, age: 1 } })), ['age Min', 'name NoAnn'])
  assert.equal((await http('/many', { json: [] })).text, 'ok')
  http = await serve([Users, configurer({ getValidator: () => new NoAnn() })])
  assert.deepEqual(summary(await http('/valid', { json: { ...GOOD, age: 1 } })), ['name NoAnn'])
})

test('any Standard Schema validates and transforms', async () => {
  @RestController()
  class Schemas {
    @PostMapping('/zod') zod(
      @RequestBody(z.object({ items: z.array(z.object({ qty: z.number().min(1) })), tag: z.string().default('x') }))
      body,
    ) {
      return body
    }
    @PostMapping('/valibot') valibot(@RequestBody(v.objectAsync({ a: v.string() })) _body, errors: BindingResult) {
      return errors.allErrors.map(({ field, code }) => [field, code])
    }
    @GetMapping('/query') query(@ModelAttribute(z.object({ page: z.coerce.number() })) query) {
      return query
    }
  }
  const http = await serve([Schemas])
  assert.deepEqual((await http('/zod', { json: { items: [{ qty: 1, no: 1 }] } })).json, {
    items: [{ qty: 1 }],
    tag: 'x',
  })
  assert.deepEqual(summary(await http('/zod', { json: { items: [{ qty: 0 }], tag: 1 } })), [
    'items[0].qty too_small',
    'tag invalid_type',
  ])
  assert.deepEqual((await http('/valibot', { json: { a: 1 } })).json, [['a', 'string']])
  assert.deepEqual([(await http('/query?page=2')).json, (await http('/query?page=x')).status], [{ page: 2 }, 400])
})
