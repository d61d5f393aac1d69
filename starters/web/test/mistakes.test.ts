import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Controller,
  Filter,
  GetMapping,
  HttpSession,
  InitBinder,
  PostMapping,
  RequestBody,
  RestController,
  WebDataBinder,
} from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { configurer, serve, until } from './serve.js'

class Person {
  role = 'user'
}

test('an async set-up hook stops start-up, since what it adds later would be lost', async () => {
  for (const hook of ['addInterceptors', 'addFormatters'])
    await assert.rejects(serve([configurer({ [hook]: async () => {} })]), { code: 'ASYNC_HOOK' })
})

test('start-up warns of rules and mappings that have no effect', async () => {
  @RestController()
  class People {
    @InitBinder('user', 'body') restrict(binder: WebDataBinder) {
      binder.setDisallowedFields('role')
    }
    @PostMapping('/typed') typed(@RequestBody() _user: Person) {}
    @PostMapping('/loose') loose(@RequestBody() _user: { role: string }) {}
  }
  @Component()
  class Forgotten {
    @GetMapping('/x') x() {}
  }
  await serve([People, Forgotten])
  const text = warnings().join('\n')
  assertHas(
    text,
    "@InitBinder('user') on People.restrict",
    'do not apply to parameter 1 of People.loose',
    'mappings of Forgotten',
  )
  assertLacks(text, "@InitBinder('body')", 'People.typed')
})

test('a session change that can no longer be saved is an error', async () => {
  @RestController()
  class Events {
    @GetMapping('/events') async *events(session: HttpSession) {
      yield 1
      session.set('user', 'x')
    }
  }
  await assert.rejects((await serve([Events]))('/events'))
  assertHas(JSON.stringify(logs), 'cannot be changed once the response has begun')
})

test('a filter that calls chain() too late is named in the log', async () => {
  @Component()
  class Late extends Filter {
    doFilter(_request, _reply, chain) {
      setTimeout(chain, 1)
    }
  }
  await (await serve([Late]))('/')
  await until(() => JSON.stringify(logs).includes('Late called chain() after it had returned'))
})

test('data from a @Controller that has no view for it gets a hint', async () => {
  @Controller()
  class Data {
    @GetMapping('/data') data() {
      return { a: 1 }
    }
  }
  assert.equal((await (await serve([Data]))('/data')).status, 500)
  assertHas(JSON.stringify(logs), 'To send data instead')
})
