import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

export const checkout = realpathSync(join(import.meta.dirname, '../../..'))

/** The package names of all our starters. */
export const STARTERS = readdirSync(join(checkout, 'starters'))
  .filter((name) => name !== 'create')
  .map((name) => `@vernal/starter-${name}`)

const parent = realpathSync(mkdtempSync(join(tmpdir(), 'vernal-test-')))
process.on('exit', () => rmSync(parent, { recursive: true, force: true, maxRetries: 3 }))

/** Text and bytes are written as they are, and objects as JSON. */
export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content))
  }
  return folder
}

export function emptyFolder() {
  return mkdtempSync(join(parent, 'app-'))
}

/** Makes a package of the checkout's node_modules installed in an application. */
export function link(folder, name) {
  mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true })
  symlinkSync(realpathSync(join(checkout, 'node_modules', name)), join(folder, 'node_modules', name), 'junction')
}

/** An application folder outside the checkout, with `vernal` and the given packages installed and declared. */
export function sandbox(files = {}, packages = []) {
  const folder = emptyFolder()
  for (const name of ['vernal', ...packages]) link(folder, name)
  const given = files['package.json'] ?? {}
  const dependencies = { ...Object.fromEntries(packages.map((name) => [name, '*'])), ...given.dependencies }
  return write(folder, { ...files, 'package.json': { name: 'sample', type: 'module', ...given, dependencies } })
}

globalThis.sharedClasses = []

/** The text of a module that exports classes which a test has declared. */
export function moduleOf(...classes) {
  const exportOf = (type) => `export const ${type.name} = globalThis.sharedClasses[${sharedClasses.push(type) - 1}]`
  return classes.map(exportOf).join('\n')
}

/** The files of an installed starter whose manifest lists one module for each class. */
export function starter(name, classes, json = {}, folder = `node_modules/${name}`) {
  const modules = classes.map((type) => [`${folder}/${type.name}.js`, moduleOf(type)])
  const vernal = { autoConfigurations: classes.map((type) => `./${type.name}.js`) }
  return {
    [`${folder}/package.json`]: { name, version: '1.0.0', type: 'module', vernal, ...json },
    ...Object.fromEntries(modules),
  }
}

/** Spread into a sandbox's files. */
export const EDITION_2 = { 'package.json': { vernal: { edition: 2 } } }

export function dependingOn(...names) {
  return { 'package.json': { dependencies: Object.fromEntries(names.map((name) => [name, '*'])) } }
}

/** These need a server at start-up, so a test that has all starters and no server excludes them. */
export const CONNECTING = [
  'RedisAutoConfiguration',
  'RabbitAutoConfiguration',
  'JmsAutoConfiguration',
  'MailAutoConfiguration',
  'MongoAutoConfiguration',
  'ElasticsearchAutoConfiguration',
]
