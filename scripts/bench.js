// Runs the benchmarks in test/bench, or those named: npm run bench -- configuration
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { compile, root } from './workspace.js'

const ALL = ['configuration', 'http', 'templates']

compile(join(root, 'tsconfig.test.json'))
for (const name of process.argv.length > 2 ? process.argv.slice(2) : ALL) {
  execFileSync(process.execPath, [join(root, `build/test/bench/${name}.js`)], { stdio: 'inherit' })
}
