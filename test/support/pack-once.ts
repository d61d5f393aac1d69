// Takes the place of `npm pack` for a scaffold. The real npm, named by the arguments, packs each content once in a run.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { sharedFolder } from './shared.js'

const [npm, ...args] = process.argv.slice(2)
const digest = createHash('sha256')
for (const name of readdirSync('.', { recursive: true }).sort()) {
  const stats = statSync(name)
  if (stats.isFile()) digest.update(`${name}\0${stats.mode}\0${stats.size}\0`).update(readFileSync(name))
}
const packed = sharedFolder(`packed-${digest.digest('hex')}`, (folder) =>
  execFileSync(npm, [...args, '--pack-destination', folder], { stdio: 'inherit' }),
)
cpSync(packed, '.', { recursive: true })
