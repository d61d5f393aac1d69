import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import {
  Controller,
  Field,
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
import { assertFailure, assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { configurer, serve, until } from './serve.js'
import type { Line } from './typed/inputs.js'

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

test('a field of unknown type is reported at the field, with the fix that fits it', async () => {
  class Imported {
    @Field() line?: Line
  }
  class Union {
    @Field() size?: string | number
  }
  class Bare {
    size?: number
  }
  const reportOn = (type) => {
    @RestController()
    class Forms {
      @PostMapping('/') post(@RequestBody({ type }) _form) {}
    }
    return assertFailure(serve([Forms]), 'UNRESOLVABLE_PARAMETER')
  }
  const [imported, union, bare] = [await reportOn(Imported), await reportOn(Union), await reportOn(Bare)]
  assert.equal(imported.fix, 'Import the class without "type".')
  assertLacks(union.message, 'Add @Field()', 'import type')
  assertHas(bare.fix, 'Add @Field()')
  const sourceAt = ({ place }) => {
    const [, file, line] = /^(.*):(\d+)$/.exec(place)
    return readFileSync(file, 'utf8').split('\n')[line - 1]
  }
  assertHas(sourceAt(imported), 'line?: Line')
  assertHas(sourceAt(union), 'string | number')
  assertHas(sourceAt(bare), '@PostMapping')
})

test('a WebJar that is installed but not listed is explained in the log, once', async () => {
  const http = await serve([], { packages: ['fast-xml-parser'] })
  for (const name of ['fast-xml-parser', 'fast-xml-parser', 'absent']) {
    const { status, text } = await http(`/webjars/${name}/package.json`)
    assert.equal(status, 404)
    assertLacks(text, 'installed')
  }
  assert.deepEqual(warnings(), [
    'fast-xml-parser is installed, but is not served below /webjars/. Add it to vernal.web.resources.webjars.',
  ])
})

test("Spring Boot 4's spring.web.error is read", async () => {
  const http = await serve([], { yml: 'spring.web.error: { include-message: never, include-exception: true }' })
  const { message, exception } = (await http('/nothing')).json
  assert.deepEqual([message, exception, warnings()], [undefined, 'ResponseStatusException', []])
})
