// Runs the benchmarks in test/bench, or those named: npm run bench -- configuration
// test/bench/choices.ts lists the variables that narrow a run.
import { execFileSync, execSync } from 'node:child_process'
import { existsSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { compile, root } from './workspace.js'

const ALL = [
  'service',
  'http',
  'startup',
  'scale',
  'heap',
  'dev',
  'templates',
  'repositories',
  'wrapping',
  'batch',
  'tracing',
  'listeners',
  'configuration',
]
const PEERS = 'test/bench/peers'

compile(join(root, 'tsconfig.test.json'))
const install = 'npm install --prefix . --ignore-scripts --no-package-lock --no-audit --no-fund --loglevel=error'
execSync(install, { cwd: join(root, PEERS), stdio: 'inherit' })
const compiledPeers = join(root, 'build', PEERS, 'node_modules')
if (!existsSync(compiledPeers)) symlinkSync(join(root, PEERS, 'node_modules'), compiledPeers, 'junction')
for (const name of process.argv.length > 2 ? process.argv.slice(2) : ALL) {
  execFileSync(process.execPath, [join(root, `build/test/bench/${name}.js`)], { stdio: 'inherit' })
}
