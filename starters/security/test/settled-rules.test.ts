import assert from 'node:assert/strict'
import { test } from 'node:test'
import { SecurityConfigurer } from '@vernal/starter-security'
import { Filter, PathMatcher, RequestContext, RequestMapping, RestController } from '@vernal/starter-web'
import fc from 'fast-check'
import { Component, Order } from 'vernal'
import { SEEDED } from '../../../test/support/settings.js'
import { ADA, BOB, secured, Users } from './secured.js'

const ROUTES = [
  '/',
  '/a',
  '/a/',
  '/a/b',
  '/a/{x}',
  '/a/{x}/b',
  '/b/{x:.*}',
  '/b/a/{n:\\d+}',
  '/{x}/1',
  '/c/**',
  '/1/{*rest}',
  '/a.txt',
  '/b.{type}',
]
const USERS = { nobody: {}, ada: ADA, bob: BOB }
const PASSES = {
  permitAll: () => true,
  denyAll: () => false,
  authenticated: (user) => user !== 'nobody',
  hasRole: (user) => user === 'ada',
}

const path = (segments, ...ends) =>
  fc
    .tuple(fc.array(fc.constantFrom(...segments), { maxLength: 3 }), fc.constantFrom(...ends))
    .map(([taken, end]) => taken.map((each) => `/${each}`).join('') + end || '/')
const pattern = path(['a', 'a', 'b', 'c', '1', '*', '*.txt', '?', 'b*'], '', '', '/', '/**')
const rule = fc.record({
  patterns: fc.array(pattern, { minLength: 1, maxLength: 2 }),
  methods: fc.subarray(['GET', 'POST', 'DELETE'], { maxLength: 2 }),
  demand: fc.constantFrom(...Object.keys(PASSES)),
})
const request = fc.record({
  url: path(['a', 'a', 'b', 'b', 'c', '1', 'a.txt', 'b.txt', '%61', 'A'], '', '', '/', '/?to=/a'),
  method: fc.constantFrom('GET', 'HEAD', 'POST', 'DELETE'),
  user: fc.constantFrom(...Object.keys(USERS)),
})

@RestController()
class Site {
  @RequestMapping(ROUTES)
  page() {
    return 'page'
  }
}

let [rules, exempt] = [[], []]

@Component()
class Rules extends SecurityConfigurer {
  authorizeHttpRequests(access) {
    for (const { patterns, methods, demand } of rules) access.requestMatchers(patterns, ...methods)[demand]('ADMIN')
  }
}

/** Searches all rules for each request, knowing nothing of its route. */
@Component()
@Order(Number.MIN_SAFE_INTEGER)
class GeneralSearch extends Filter {
  doFilter(incoming, reply, chain) {
    const fits = (patterns) => new PathMatcher(...patterns).matches(RequestContext.of(incoming, reply))
    const method = incoming.method === 'HEAD' ? 'GET' : incoming.method
    const found = rules.find(
      ({ patterns, methods }) => (methods.length === 0 || methods.includes(method)) && fits(patterns),
    )
    reply.headers({ demand: found?.demand ?? 'authenticated', 'needs-token': method !== 'GET' && !fits(exempt) })
    return chain()
  }
}

test('what is settled for a route at start-up is what a search of all rules decides for each request', async () => {
  const seen = new Set()
  const requests = fc.array(request, { minLength: 80, maxLength: 80 })
  const property = fc.asyncProperty(
    fc.array(rule, { minLength: 1, maxLength: 5 }),
    pattern,
    requests,
    async (given, free, sent) => {
      ;[rules, exempt] = [given, [free]]
      const args = [`--vernal.security.csrf.ignored-paths=${free}`, '--logging.level.root=off']
      const http = await secured([Site, Users, Rules, GeneralSearch], { args }).catch((error) => {
        fc.pre(!/is hidden by/.test(error.message))
        throw error
      })
      for (const { url, method, user } of sent) {
        const { status, headers } = await http(url, { method, headers: { ...USERS[user], origin: http.url } })
        const mayPass = PASSES[headers.demand](user) && headers['needs-token'] === 'false'
        assert.equal(status !== 401 && status !== 403, mayPass, `${user}: ${method} ${url} gave ${status}`)
        seen.add(status)
      }
      await http.app.close()
    },
  )
  await fc.assert(property, { ...SEEDED, numRuns: 40, endOnFailure: true })
  assert.deepEqual([...seen].sort(), [200, 401, 403, 404])
})
