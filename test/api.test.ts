import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { checkout } from './support/sandbox.js'

const { apiPages, publicApi } = await import(join(checkout, 'scripts/api-reference.js'))
const read = (...path) => readFileSync(join(checkout, ...path), 'utf8')
const packages = publicApi()

test('every public export has a doc comment', async () => {
  for (const { name, exports } of packages) {
    const names = exports.map((each) => each.name)
    for (const value of Object.keys(await import(name))) assert.ok(names.includes(value), `${name} has ${value}`)
    assert.deepEqual(
      exports.filter(({ doc, from }) => !from && !doc).map((each) => each.name),
      [],
      name,
    )
  }
})

test('the API reference is current; npm run generate writes it', () => {
  const folder = 'docs/reference/api'
  const written = readdirSync(join(checkout, folder)).map((name) => [name, read(folder, name)])
  assert.deepEqual(new Map(written), apiPages())
})

test('a class that was released abstract asks no more of its subclasses', () => {
  for (const [name, classes] of Object.entries(JSON.parse(read('test/released/eeb62b6-abstract-members.json')))) {
    const { exports } = packages.find((each) => each.name === name)
    for (const [type, released] of Object.entries(classes)) {
      const { from } = exports.find((each) => each.name === type)
      const { code } = (from ? packages.find((each) => each.name === from).exports : exports).find(
        (each) => each.name === type,
      )
      for (const [, member] of code.matchAll(/^ {2}abstract (?:readonly |get )?(\w+)/gm))
        assert.ok(released.split(' ').includes(member), `${type}.${member}`)
    }
  }
})
