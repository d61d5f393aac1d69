import { Code, js } from '../code/code.js'
import { loadByShape } from '../code/load.js'
import type { Evaluate, Scope, User } from '../runtime/scope.js'
import { authenticationOf, authoritiesOf, visitorOf } from '../runtime/visitor.js'
import { keep } from '../support/bounded-cache.js'
import { requireBoolean } from '../values/values.js'
import { type Place, parseVariableExpression } from './variables.js'

const MAX_CACHED = 256
const MAX_CACHED_LENGTH = 1024

type Test = (user: User | undefined, names: readonly string[]) => boolean

const hasAuthority: Test = (user, names) => names.some((name) => authoritiesOf(user).includes(name))
const hasRole: Test = (user, names) =>
  hasAuthority(
    user,
    names.map((name) => (name.startsWith('ROLE_') ? name : `ROLE_${name}`)),
  )
const isSignedIn: Test = (user) => user !== undefined

/** Each with the number of names that it takes. No login is a remembered one. */
const TESTS = new Map<string, readonly [Test, 'no names' | 'one name' | 'one name or more']>([
  ['hasRole', [hasRole, 'one name']],
  ['hasAnyRole', [hasRole, 'one name or more']],
  ['hasAuthority', [hasAuthority, 'one name']],
  ['hasAnyAuthority', [hasAuthority, 'one name or more']],
  ['isAuthenticated', [isSignedIn, 'no names']],
  ['isFullyAuthenticated', [isSignedIn, 'no names']],
  ['isAnonymous', [(user): boolean => user === undefined, 'no names']],
  ['isRememberMe', [(): boolean => false, 'no names']],
  ['permitAll', [(): boolean => true, 'no names']],
  ['denyAll', [(): boolean => false, 'no names']],
])

function testNamed(name: string): (scope: Scope, args: readonly unknown[]) => boolean {
  const [test, takes] = TESTS.get(name) ?? TESTS.get(`is${name.charAt(0).toUpperCase()}${name.slice(1)}`) ?? []
  if (!test)
    throw new ReferenceError(
      `An access expression has no "${name}". It has ${[...TESTS.keys()].join(', ')}, authentication, principal, @beans, and #vars for the model`,
    )
  return (scope, args) => {
    const names = args.flat()
    const fits = takes === 'no names' ? args.length === 0 : takes === 'one name' ? names.length === 1 : args.length > 0
    if (fits && names.every((each) => typeof each === 'string')) return test(visitorOf(scope).user, names)
    throw new TypeError(`${name}() takes ${takes}${takes === 'no names' ? '' : ', as text'}`)
  }
}

/** A bean that is handed `authentication` gets what a handler would, which for a stranger is nothing. */
const rootName: Place['rootName'] = (name, args, hasMember) => {
  if (name === 'principal' && !args) return js`${authenticationOf}(scope).principal`
  if (name === 'authentication' && !args)
    return hasMember ? js`${authenticationOf}(scope)` : js`${visitorOf}(scope).user`
  return js`${testNamed(name)}(scope, ${args ?? []})`
}

/** Spring Security's expressions, such as `hasRole('ADMIN')`. None holds while the user is not known. */
export function parseAccess(text: string, isComputed: boolean): Code {
  if (/__[$*#]\{/.test(text))
    throw new SyntaxError('An access expression is not preprocessed. Read the model with #vars')
  const bare = /^\$\{(.*)\}$/s.exec(text.trim())?.[1] ?? text
  const verdict = parseVariableExpression(bare, { onSelf: false, isStrict: true, isComputed, rootName }, 0)
  return js`(${visitorOf}(scope).isIdentified && ${requireBoolean}(${verdict}))`
}

const compiled = new Map<string, Evaluate>()

function evaluatorFor(text: unknown): Evaluate {
  if (typeof text !== 'string') throw new TypeError('#authorization.expression() takes an access expression, as text')
  const known = compiled.get(text)
  if (known) return known
  const evaluate = loadByShape<Evaluate>(parseAccess(text, true))
  return text.length < MAX_CACHED_LENGTH ? keep(compiled, MAX_CACHED, text, evaluate) : evaluate
}

/** A rule may be async or look at the whole request, and a handler's own roles apply on top. */
export function refuseUrlCheck(): never {
  throw new Error(
    `Whether a URL is open to the user is known only when it is requested. Name what it needs, as in sec:authorize="hasRole('ADMIN')"`,
  )
}

/** `#authorization`. */
export function authorization(scope: Scope): object {
  const expression = (text: unknown): unknown => evaluatorFor(text)(scope)
  return { expression, expr: expression, url: refuseUrlCheck }
}
