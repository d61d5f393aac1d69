// Time from saving a file under `vernal dev` until the new application listens.
import { spawn } from 'node:child_process'
import { on } from 'node:events'
import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { checkout } from '../support/sandbox.js'
import { compiled, template } from './compiled.js'
import { ENV } from './servers.js'
import { median } from './statistics.js'

const ROUNDS = 9
const cwd = compiled({ 'src/greeting.ts': template('web/src/greeting.ts') })
const dev = spawn(process.execPath, [join(checkout, 'bin/vernal.js'), 'dev'], {
  cwd,
  env: ENV,
  stdio: ['ignore', 'pipe', 'ignore'],
})
process.on('exit', () => dev.kill())
const output = on(dev.stdout, 'data', { signal: AbortSignal.timeout(300_000) })
async function started() {
  while (!String((await output.next()).value).includes('Started'));
}

await started()
for (const file of ['src/greeting.ts', 'config/application.yml']) {
  const times = []
  for (let round = 0; round < ROUNDS; round++) {
    // Long enough for the schema to have been refreshed, and never in step with the polling.
    await sleep(3000 + round * 11)
    const began = performance.now()
    appendFileSync(join(cwd, file), '\n')
    await started()
    times.push(performance.now() - began)
  }
  console.log(`vernal dev, median of ${ROUNDS} changes to ${file}: ${median(times).toFixed(0)} ms`)
}
process.exit(0)
