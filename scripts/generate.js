// Rewrites the files that are generated from properties classes and doc comments. A test fails when they are out of date.
import { execFileSync } from 'node:child_process'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { apiPages } from './api-reference.js'
import { folders, root } from './workspace.js'

/** @param {string} cwd @param {string[]} args @returns {void} */
function schema(cwd, ...args) {
  execFileSync(process.execPath, [join(root, 'bin/vernal.js'), 'schema', ...args], { cwd, stdio: 'inherit' })
}

schema(join(root, 'examples/staff'), '--out', join(root, 'config/application.schema.json'))

// An application that has every starter, and no keys of its own.
const everything = join(root, 'build/everything')
const starters = folders('starters')
  .map((folder) => basename(folder))
  .filter((name) => name !== 'create')
  .sort()
const dependencies = Object.fromEntries(starters.map((name) => [`@vernal/starter-${name}`, '*']))
mkdirSync(everything, { recursive: true })
writeFileSync(join(everything, 'package.json'), JSON.stringify({ type: 'module', main: 'main.js', dependencies }))
writeFileSync(join(everything, 'main.js'), "await (await import('vernal')).run()")
schema(everything, '--markdown', '--out', join(root, 'docs/reference/keys.md'))
rmSync(everything, { recursive: true })

const reference = join(root, 'docs/reference/api')
rmSync(reference, { recursive: true, force: true })
mkdirSync(reference)
for (const [name, text] of apiPages()) writeFileSync(join(reference, name), text)
