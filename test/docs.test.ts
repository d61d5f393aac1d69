import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { test } from 'node:test'
import { boot, warnings } from './support/boot.js'
import { vernal } from './support/processes.js'
import { project } from './support/recorded.js'
import { CONNECTING, checkout, link, STARTERS } from './support/sandbox.js'

const starters = readdirSync(join(checkout, 'starters'))
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(checkout, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
  ...starters.map((name) => `starters/${name}/README.md`),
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

test('links between pages lead somewhere', () => {
  for (const page of pages) {
    for (const [, target] of read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g))
      assert.ok(existsSync(join(checkout, dirname(page), target)), `${page}: ${target}`)
  }
})
