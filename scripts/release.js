// Publishes every package, each after those that it needs: npm run release -- --registry <URL> [--dry-run]
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { pack } from '../dist/cli/packing.js'
import { folders, root } from './workspace.js'

/** @typedef {{ folder: string, name: string, version: string, needs: string[] }} Package */

/** @param {string} message @returns {never} */
function fail(message) {
  console.error(message)
  process.exit(1)
}

/** @param {string} folder @returns {Package} */
function packageIn(folder) {
  const { name, version, dependencies, peerDependencies, peerDependenciesMeta } = JSON.parse(
    readFileSync(join(folder, 'package.json'), 'utf8'),
  )
  const needs = Object.keys({ ...dependencies, ...peerDependencies }).filter(
    (other) => !peerDependenciesMeta?.[other]?.optional,
  )
  return { folder, name, version, needs }
}

/** @param {Package[]} packages @returns {Package[]} `create-vernal` is last, so that it never offers what is not there yet */
function inOrder(packages) {
  const ordered = new Set()
  const add = (each) => {
    for (const other of packages.filter(({ name }) => each.needs.includes(name))) add(other)
    ordered.add(each)
  }
  packages.toSorted((a, b) => Number(a.name === 'create-vernal') - Number(b.name === 'create-vernal')).forEach(add)
  return [...ordered]
}

const { values } = parseArgs({ options: { registry: { type: 'string' }, 'dry-run': { type: 'boolean' } } })
// There is no default, so that nothing is published by accident.
if (!values.registry || !URL.canParse(values.registry)) fail('Name the registry: npm run release -- --registry <URL>')
// A registry for the scope in some .npmrc would otherwise win.
const registry = [`--registry=${values.registry}`, `--@vernal:registry=${values.registry}`]

const packages = inOrder([root, ...folders('starters')].map(packageIn))
const stray = packages.find(({ version }) => version !== packages[0].version)
if (stray) fail(`${stray.name} is at ${stray.version}, and vernal at ${packages[0].version}. All have one version.`)

const scratch = mkdtempSync(join(tmpdir(), 'vernal-release-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))

/** @param {Package} each @returns {string | undefined} the integrity of what the registry has under its version */
function publishedAs({ name, version }) {
  const args = ['view', `${name}@${version}`, 'dist.integrity', '--json', '--prefer-online', ...registry]
  const { status, stdout } = spawnSync('npm', args, { cwd: scratch, encoding: 'utf8' })
  const answer = stdout.trim() ? JSON.parse(stdout) : undefined
  if (status === 0) return answer
  return answer?.error?.code === 'E404'
    ? undefined
    : fail(`The registry could not be asked for ${name}: ${answer?.error?.summary}`)
}

// All are packed and compared before the first is published. So a run that was cut off can be repeated.
const waiting = packages.flatMap((each, index) => {
  const [bytes, published] = [pack(each.folder, 'registry'), publishedAs(each)]
  const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`
  if (published && published !== integrity)
    fail(`${each.name}@${each.version} is published with other content. Raise the version.`)
  const tarball = join(scratch, `${index}.tgz`)
  writeFileSync(tarball, bytes)
  return published ? [] : [{ ...each, tarball }]
})
for (const { name, tarball } of waiting) {
  const args = [
    'publish',
    tarball,
    '--access=public',
    '--loglevel=warn',
    ...(values['dry-run'] ? ['--dry-run'] : []),
    ...registry,
  ]
  if (spawnSync('npm', args, { cwd: scratch, stdio: 'inherit' }).status !== 0)
    fail(`${name} was not published. Run this again to go on.`)
}
console.log(`${values['dry-run'] ? 'Would publish' : 'Published'} ${waiting.length} of ${packages.length} packages.`)
