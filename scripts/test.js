// Compiles the tests with tsc, for the same decorator metadata as users get, and runs them.
// Arguments pick test files by a part of their path: npm test -- config
import { spawnSync } from 'node:child_process'
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { compile, root } from './workspace.js'

const build = join(root, 'build')
rmSync(build, { recursive: true, force: true })
compile(join(root, 'tsconfig.test.json'))

const filters = process.argv.slice(2)
const files = readdirSync(build, { recursive: true })
  .filter((file) => file.endsWith('.test.js') && (filters.length === 0 || filters.some((part) => file.includes(part))))
  .map((file) => join(build, file))
if (files.length === 0) throw new Error(`No test file matches ${filters.join(' or ')}`)

const flags = [
  '--enable-source-maps',
  '--test',
  '--test-reporter=spec',
  '--test-concurrency=2',
  '--test-timeout=600000',
]
// Tests that need another zone set it themselves.
const env = { ...process.env, TZ: 'UTC' }
process.exitCode = spawnSync(process.execPath, [...flags, ...files], { cwd: root, env, stdio: 'inherit' }).status ?? 1
