import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { test } from 'node:test'
import { ExtensionPoint } from 'vernal'
import { boot, warnings } from './support/boot.js'
import { vernal } from './support/processes.js'
import { project } from './support/recorded.js'
import { CONNECTING, checkout, link, STARTERS } from './support/sandbox.js'

const starters = readdirSync(join(checkout, 'starters'))
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(checkout, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
  ...starters.map((name) => `starters/${name}/README.md`),
  ...readdirSync(join(checkout, 'examples')).map((name) => `examples/${name}/README.md`),
]
const read = (page) => readFileSync(join(checkout, page), 'utf8')
const blocksOf = (page, language) =>
  Array.from(read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')), (match) => match[1])

test('every TypeScript example compiles strictly, and has its types recorded without a warning', async () => {
  // A block that starts with `// src/name.ts` can be imported by the others on its page.
  const examples = pages.flatMap((page) =>
    blocksOf(page, 'ts').map((code, index) => [
      `src/${page}/${/^\/\/ src\/(\S+)/.exec(code)?.[1] ?? `${index}.ts`}`,
      code,
    ]),
  )
  assert.ok(examples.length > 5)
  const tsconfig = {
    extends: join(checkout, 'tsconfig.base.json'),
    compilerOptions: { declaration: false, noImplicitOverride: false, skipLibCheck: false },
  }
  // The examples are no one application. As a starter, they are built and not loaded.
  const json = { peerDependencies: { vernal: '*' }, vernal: { edition: 2, autoConfigurations: ['./dist/main.js'] } }
  // Elastic's client names the types of an optional peer.
  const arrow = 'export type TypeMap = {}; export type Table<T> = T; export type AsyncRecordBatchStreamReader = {}'
  examples.push(['src/arrow.d.ts', `declare module 'apache-arrow/Arrow.node.js' { ${arrow} }`])
  const root = project({ ...Object.fromEntries(examples), 'tsconfig.json': tsconfig, 'package.json': json }, STARTERS)
  for (const name of ['fastify', 'amqplib']) link(root, name)
  const { code, output } = await vernal(root, ['build']).ended
  assert.deepEqual({ code, output }, { code: 0, output: '' })
  assert.ok(existsSync(join(root, 'dist/vernal-types.mjs')))
})

test('every YAML example starts an application without a warning', async () => {
  const examples = pages.flatMap((page) => blocksOf(page, 'yaml'))
  assert.ok(examples.length > 1)
  // No example may reach for a server that the test has not started.
  const exclude = CONNECTING
  for (const yml of examples) {
    // With a provider no user is generated, and a password would be a second way to sign in.
    const env = yml.includes('oauth2.client') ? {} : { VERNAL_SECURITY_USER_PASSWORD: 'not generated' }
    const files = { 'resources/i18n/login.properties': '', 'resources/templates/index.html': '' }
    await boot([], { yml, packages: [...STARTERS, 'nunjucks'], files, exclude, env })
    assert.deepEqual(warnings(), [], yml)
  }
})

const proseOf = (page) => read(page).replace(/^```.*?^```/gms, '')

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.+)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

test('links between pages lead somewhere, and the index has every page', () => {
  const broken = pages.flatMap((page) =>
    Array.from(proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)).flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page
      return existsSync(join(checkout, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`
    }),
  )
  assert.deepEqual(broken, [])
  for (const page of pages.filter((each) => /^docs\/\w+\/[\w-]+\.md$/.test(each)))
    assert.ok(read('docs/README.md').includes(`(${page.slice('docs/'.length)})`), page)
})

/** Our starters supply these, so their examples inject them. */
const SUPPLIED = ['CurrentTransaction', 'JobLauncher', 'JwtEncoder', 'OutboxFactory', 'Tracer']

test('every extension point has an example', async () => {
  const code = pages.flatMap((page) => blocksOf(page, 'ts')).join('\n')
  const modules = await Promise.all(['vernal', ...STARTERS].map((name) => import(name)))
  const points = modules
    .flatMap(Object.entries)
    .filter(([, value]) => typeof value === 'function' && Object.getPrototypeOf(value) === ExtensionPoint)
  assert.ok(points.length > 40)
  const lacking = points
    .map(([name]) => name)
    .filter((name) => !new RegExp(`${SUPPLIED.includes(name) ? ':' : 'extends'} ${name}\\b`).test(code))
  assert.deepEqual(lacking, [])
})
