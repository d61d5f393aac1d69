// Compiles the tests with tsc, for the same decorator metadata as users get, and runs them.
// Arguments pick test files by a part of their path: npm test -- config
import { setMaxListeners } from 'node:events'
import { chmodSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { availableParallelism, tmpdir } from 'node:os'
import { join, sep } from 'node:path'
import { run } from 'node:test'
import { spec } from 'node:test/reporters'
import { compile, root } from './workspace.js'

/** These start first, in this order, so that no core is idle while a long file ends the run. */
const SLOW = [
  'e2e/',
  'messaging/',
  'amqp/',
  'jms/',
  'sql/test/outages',
  'sql/test/processes',
  'jobs/',
  'tasks/',
  'batch/',
  'sql/',
  'security/',
  'redis/',
  'cli/',
  'page.test',
]

/** @param {string} file @returns {number} */
function rank(file) {
  const index = SLOW.findIndex((part) => file.replaceAll(sep, '/').includes(part))
  return index < 0 ? SLOW.length : index
}

/** @returns {string} a folder for all that this run writes, which goes when the run ends */
function runFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'vernal-'))
  // PostgreSQL runs as another user, if we are root.
  chmodSync(folder, 0o711)
  process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
  return folder
}

/** @param {string} folder @returns {void} */
function prepareEnvironment(folder) {
  const { env } = process
  // Tests that need another zone set it themselves.
  env.TZ = 'UTC'
  env.TMPDIR = folder
  env.SUITE_SHARED_FOLDER = folder
  // Node 22 and later keep compiled modules there.
  env.NODE_COMPILE_CACHE ??= join(folder, 'compile-cache')
  // With this set, each Node process starts by parsing all root certificates. Only installs get it back.
  if (env.NODE_EXTRA_CA_CERTS) env.SUITE_EXTRA_CA_CERTS = env.NODE_EXTRA_CA_CERTS
  delete env.NODE_EXTRA_CA_CERTS
}

const build = join(root, 'build')
rmSync(build, { recursive: true, force: true })
compile(join(root, 'tsconfig.test.json'))

const filters = process.argv.slice(2)
const files = readdirSync(build, { recursive: true })
  .filter((file) => file.endsWith('.test.js') && (filters.length === 0 || filters.some((part) => file.includes(part))))
  .sort((a, b) => rank(a) - rank(b) || a.localeCompare(b))
  .map((file) => join(build, file))
if (files.length === 0) throw new Error(`No test file matches ${filters.join(' or ')}`)

process.chdir(root)
prepareEnvironment(runFolder())
const interruption = new AbortController()
// Each file listens to it.
setMaxListeners(0, interruption.signal)
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interruption.abort())

const execArgv = ['--enable-source-maps']
// Node 20 has no such option, and hands on this process's own.
process.execArgv.push(...execArgv)

// Unlike `node --test`, this keeps the order. One file more than there are cores fills the waits for servers.
run({ files, execArgv, concurrency: availableParallelism() + 1, timeout: 600_000, signal: interruption.signal })
  .on('test:fail', ({ todo }) => {
    if (!todo) process.exitCode = 1
  })
  .compose(new spec())
  .pipe(process.stdout)
