import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { SEEDED } from '../../../test/support/settings.js'
import { render } from './render.js'

const linker = (engineOptions) => (pattern, v) => render(`[(@{${pattern}(v=\${v})})]`, { v }, { engineOptions })
const strict = linker({ strictPathVariables: true })
const lenient = linker({})
const DOTS = { name: 'TemplateError', message: /\{v\} makes the path segment "[.%2e]+".*line 1/ }

test('a strict variable is the text of one segment, or is refused', () => {
  const pieces = fc.constantFrom(...'. . .. / / \\ ? # % %2e %2F : @ ; & + é a \t'.split(' '), ' ')
  const rows = [
    ['/a/{v}/z', '/a/*/z'],
    ['/{v}/z', '/*/z'],
    ['~/{v}', '/*'],
    ['{v}/z', '/here/*/z'],
    ['//localhost/{/v}', '/*'],
  ]
  fc.assert(
    fc.property(fc.array(pieces, { maxLength: 4 }), fc.constantFrom(...rows), (parts, [pattern, expected]) => {
      const text = parts.join('')
      if (['', '.', '..'].includes(text)) return assert.throws(() => strict(pattern, text), /\{v\}/)
      const { origin, pathname, search, hash } = new URL(strict(pattern, text), 'http://localhost/here/page')
      assert.deepEqual(
        [origin + search + hash, ...pathname.split('/').map(decodeURIComponent)],
        ['http://localhost', ...expected.split('/').map((segment) => (segment === '*' ? text : segment))],
      )
    }),
    { ...SEEDED, numRuns: 1000 },
  )
})

test('a variable never makes a dot segment', () => {
  const rows = [
    ['/a/{v}', '..'],
    ['/a/{v}/z', '.'],
    ['/a/{/v}', '..'],
    ['/a/{v}', ['..']],
    ['/a/.{v}/z', '.'],
    ['/a/{v}./z', ''],
    ['/a/%2e{v}', '.'],
    ['/a/{v}{v}', '.'],
    ['{/v}/z', '..'],
  ]
  for (const link of [strict, lenient]) {
    for (const [pattern, value] of rows) assert.throws(() => link(pattern, value), DOTS, pattern)
    assert.equal(link('../a/{v}.txt', '..'), '../a/...txt')
    assert.equal(link('/a?q={v}#{v}', '..'), '/a?q=..#..')
  }
  assert.throws(() => lenient('/files/{v}', 'a/../../admin'), DOTS)
})

test('only without strictness may a variable bring slashes, be the base, or be empty', () => {
  const rows = [
    ['/bands/{v}', 'AC/DC', '/bands/AC/DC', '/bands/AC%2FDC'],
    ['/bands/{v}', ['a/b', 'c'], '/bands/a/b,c', '/bands/a%2Fb,c'],
    ['/{v}', '/example.com', '/example.com', '/%2Fexample.com'],
    ['{v}/a', 'https://example.com', 'https://example.com/a', 'https%3A%2F%2Fexample.com/a'],
    ['/a#/b/{v}', 'c/d?e', '/a#/b/c/d?e', '/a#/b/c%2Fd%3Fe'],
    ['#/b/{v}', 'c/d', '#/b/c/d', '#/b/c%2Fd'],
    ['/page{v}', '', '/page', '/page'],
    ['{/v}', 'mailto:a', 'mailto%3Aa', 'mailto%3Aa'],
    ['https://{v}/a', 'example.com:8443', 'https://example.com:8443/a', 'https://example.com:8443/a'],
  ]
  for (const [pattern, value, ...expected] of rows)
    assert.deepEqual([lenient(pattern, value), strict(pattern, value)], expected)
  assert.equal(lenient('{v}/a.css', '..'), '../a.css')
  for (const nothing of ['', null, []]) {
    assert.equal(lenient('/people/{v}', nothing), '/people/')
    assert.throws(() => strict('/people/{v}', nothing), /\{v\} has no value/)
  }
  for (const value of ['other.example/', 'a@other.example'])
    assert.throws(() => strict('https://{v}.example.com/a', value), /part of the link's host/)
})

test('#uris refuses what it cannot escape', () => {
  const escaped = (name, v, engineOptions = {}) => render(`[(\${#uris.${name}(v)})]`, { v }, { engineOptions })
  assert.throws(() => escaped('escapePathSegment', '..'), /path segment "\.\."/)
  assert.equal(escaped('escapePathSegment', '../a'), '..%2Fa')
  assert.equal(escaped('escapePath', '../a b'), '../a%20b')
  assert.equal(escaped('escapePath', 'a/b c', { strictPathVariables: true }), 'a/b%20c')
  assert.throws(() => escaped('escapePath', '../a', { strictPathVariables: true }), /path segment "\.\."/)
})
