import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join, posix, sep } from 'node:path'
import { test } from 'node:test'
import { checkout } from './support/sandbox.js'

const STARTERS = readdirSync(join(checkout, 'starters')).filter((name) => name !== 'create')
const PACKAGES = [
  'src',
  ...STARTERS.map((name) => `starters/${name}/src`),
  'examples/staff/src',
  'examples/bookmarks/src',
]

/** By file, its text and the files that it imports: types, late imports and re-exports included. */
function sourcesOf(folder) {
  const names = readdirSync(join(checkout, folder), { recursive: true }).filter((name) => name.endsWith('.ts'))
  return names.map((name) => {
    const [file, text] = [name.replaceAll(sep, '/'), readFileSync(join(checkout, folder, name), 'utf8')]
    const written = Array.from(text.matchAll(/(?:from|import)\s*\(?'(\.[^']*)\.js'/g), ([, path]) => path)
    return { file, text, imports: written.map((path) => `${posix.join(posix.dirname(file), path)}.ts`) }
  })
}

/** A file at the top counts as a folder of its own. */
const folderOf = (file) => file.split('/')[0]
const edgesOf = (sources, nodeOf) =>
  sources
    .flatMap(({ file, imports }) => imports.map((other) => [nodeOf(file), nodeOf(other)]))
    .filter(([a, b]) => a !== b)

function circleIn(edges) {
  const cleared = new Set()
  function walk(node, path) {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node].join(' → ')
    if (cleared.has(node)) return undefined
    for (const [from, to] of edges) {
      const circle = from === node && walk(to, [...path, node])
      if (circle) return circle
    }
    return void cleared.add(node)
  }
  return edges.map(([from]) => walk(from, [])).find(Boolean)
}

test('a circle is found where there is one', () => {
  assert.equal(circleIn(['ab', 'ad', 'bc', 'cd', 'db'].map((pair) => [...pair])), 'b → c → d → b')
})

for (const folder of PACKAGES) {
  test(`${folder} has no circle among its files or its top-level folders`, () => {
    const sources = sourcesOf(folder)
    assert.ok(edgesOf(sources, String).length > 0)
    assert.equal(circleIn(edgesOf(sources, String)), undefined)
    assert.equal(circleIn(edgesOf(sources, folderOf)), undefined)
  })
}

/** Highest first. */
function assertLayers(folder, layers) {
  const rank = (name) => layers.findIndex((row) => row.includes(name))
  const edges = edgesOf(sourcesOf(folder), folderOf).filter(([from]) => from !== 'index.ts')
  assert.deepEqual(
    edges.filter(([from, to]) => rank(from) < 0 || rank(to) <= rank(from)),
    [],
  )
}

test("the kernel's layers are in their order, and it knows no HTTP", () => {
  const layers = [
    'cli',
    'bootstrap',
    'connections',
    'logging',
    'conditions',
    'aspects',
    'container',
    'config',
    'types',
    'resources',
    'diagnostics',
  ]
  assertLayers(
    'src',
    layers.map((name) => [name]),
  )
  for (const { file, text, imports } of sourcesOf('src')) {
    assert.doesNotMatch(text, /from '(fastify|node:http)/, file)
    if (file === 'index.ts') assert.ok(!imports.map(folderOf).includes('cli'))
  }
})

for (const folder of ['starters/web/src', 'starters/thymeleaf/src', 'starters/orm/src', 'starters/jobs/src']) {
  test(`the layers of ${folder} are as docs/reference/architecture.md draws them`, () => {
    const page = readFileSync(join(checkout, 'docs/reference/architecture.md'), 'utf8')
    const rows = /^autoconfigure\/.*?(?=^```)/ms
      .exec(page.slice(page.indexOf(folder)))[0]
      .trim()
      .split('\n')
    assertLayers(
      folder,
      rows.map((row) => /^(\w+\/ ?)+/.exec(row)[0].match(/\w+/g)),
    )
  })
}

test("only the web starter's top layer knows the container", () => {
  const container = /\b(Application|Bean|Conditional\w*|Inject\w*|ObjectProvider|\w*Configuration\w*|Property)\b/
  for (const { file, text } of sourcesOf('starters/web/src').filter((each) => folderOf(each.file) !== 'autoconfigure'))
    assert.doesNotMatch(/import (?:type )?\{([^}]*)\} from 'vernal'/.exec(text)?.[1] ?? '', container, file)
})
