import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import semver from 'semver'
import { checkout, STARTERS } from './support/sandbox.js'

const read = (path) => readFileSync(join(checkout, path), 'utf8')
const sourcesIn = (folder) =>
  readdirSync(join(checkout, folder), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(folder, name))
const PACKAGES = {
  vernal: '.',
  ...Object.fromEntries(STARTERS.map((name) => [name, name.replace('@vernal/starter-', 'starters/')])),
}

for (const [name, folder] of Object.entries(PACKAGES)) {
  test(`the build of ${name} imports only what it declares`, () => {
    const { dependencies, peerDependencies } = JSON.parse(read(`${folder}/package.json`))
    const files = readdirSync(join(checkout, folder, 'dist'), { recursive: true }).filter((file) =>
      file.endsWith('.js'),
    )
    const code = files.map((file) => read(`${folder}/dist/${file}`)).join('\n')
    const imported = Array.from(
      code.matchAll(/^(?:import|export) .*?"((?:@[^/"]+\/)?[\w-]+)[/"]/gm),
      ([, each]) => each,
    )
    assert.deepEqual(
      imported.filter((each) => !(each in { ...dependencies, ...peerDependencies })),
      [],
    )
  })

  test(`the public exports of ${name} are those in its exports.txt`, async () => {
    const values = Object.keys(await import(name))
    const declared = Array.from(
      read(`${folder}/dist/index.d.ts`).matchAll(/^export (?:type )?\{([^}]*)\}/gm),
      (match) => match[1].split(','),
    ).flat()
    const types = declared
      .map((each) => each.replace(/^\s*type /, '').trim())
      .filter((each) => each && !values.includes(each))
    assert.deepEqual(
      [...values, ...types.sort().map((type) => `type ${type}`)],
      read(`${folder}/test/exports.txt`).split('\n').filter(Boolean),
    )
    assert.deepEqual(Object.keys(JSON.parse(read(`${folder}/package.json`)).exports), ['.', './package.json'])
  })
}

test('every locked dependency runs on Node 20.19, and has no download address', () => {
  for (const [path, { engines, resolved, link }] of Object.entries(JSON.parse(read('package-lock.json')).packages)) {
    assert.ok(semver.satisfies('20.19.0', engines?.node ?? '*'), `${path} needs Node ${engines?.node}`)
    assert.ok(link || resolved === undefined, path)
  }
})

test('docs/reference/failures.md explains every failure code', () => {
  const sources = Object.values(PACKAGES)
    .flatMap((folder) => sourcesIn(`${folder}/src`))
    .map(read)
    .join('\n')
  const used = new Set(Array.from(sources.matchAll(/(?:failure\(\s*|code: )'([A-Z_]{4,})'/g), (match) => match[1]))
  const documented = Array.from(read('docs/reference/failures.md').matchAll(/^\| `([A-Z_]+)`/gm), (match) => match[1])
  assert.deepEqual(documented.sort(), [...used].sort())
})
