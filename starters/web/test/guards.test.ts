import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  escapeHtml,
  GetMapping,
  GuardFilter,
  ModelAndView,
  PathMatcher,
  RequestContext,
  ResponseStatusException,
  RestController,
} from '@vernal/starter-web'
import { Component } from 'vernal'
import { configurer, serve } from './serve.js'

@RestController()
class Pages {
  @GetMapping(['/open', '/admin/panel', '/{area}/notes'])
  page() {
    return 'page'
  }
  @GetMapping('/old')
  old() {
    return new ModelAndView('forward:/open')
  }
}

test('a guard is made once for each route, and only `true` lets a request on', async () => {
  const settled = []
  @Component()
  class Gate extends GuardFilter {
    admin = new PathMatcher('/admin/**')
    guardFor(pattern) {
      const isAdmin = pattern === undefined ? undefined : this.admin.settles(pattern)
      settled.push([pattern, isAdmin])
      return (context) => {
        if (!(isAdmin ?? this.admin.matches(context))) return true
        const { how } = context.request.query
        if (how === 'late') return Promise.resolve(true)
        if (how === 'truthy') return 'yes'
        if (how !== 'answer') throw new ResponseStatusException(403)
        context.reply.code(402).send('pay')
        return false
      }
    }
  }
  const send = await serve([Pages, Gate])
  const made = settled.length
  const known = Object.fromEntries(settled)
  assert.deepEqual([known['/open'], known['/admin/panel'], known['/{area}/notes']], [false, true, undefined])
  const statuses = {
    '/open': 200,
    '/my/notes': 200,
    '/admin/notes': 403,
    '/admin/none': 403,
    '/admin/panel?how=late': 200,
    '/admin/panel?how=answer': 402,
  }
  for (const [path, status] of Object.entries(statuses)) assert.equal((await send(path)).status, status, path)
  assert.notEqual((await send('/admin/panel?how=truthy')).text, 'page')
  assert.equal(settled.length, made)
})

test('an interceptor can be kept to forwards, and sees the path that was asked for', async () => {
  const seen = []
  const preHandle = (request, reply) => {
    const context = RequestContext.of(request, reply)
    seen.push([context.originalPath, context.path])
    return true
  }
  const addInterceptors = (registry) =>
    registry.addInterceptor({ preHandle }).onlyFor((_handler, isForward) => isForward)
  const send = await serve([Pages, configurer({ addInterceptors })])
  for (const path of ['/open', '/old']) assert.equal((await send(path)).text, 'page')
  assert.deepEqual(seen, [['/old', '/open']])
})

test('escapeHtml leaves no character that could end a text or an attribute', () => {
  assert.equal(escapeHtml(`<a b="'">&é`), '&lt;a b=&quot;&#39;&quot;&gt;&amp;é')
})
