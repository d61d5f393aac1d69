import { createHash } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { INSTALLING, launch, succeed } from './processes.js'
import { checkout, emptyFolder } from './sandbox.js'

/** What eeb62b6 scaffolded, not installed yet. */
export async function oldApplication(root = emptyFolder()) {
  await succeed('tar', ['-xzf', join(checkout, 'test/released/eeb62b6-scaffold/shop.tgz'), '-C', root])
  return root
}

/** A digest of each file below a folder, by its path. */
export function digestsOf(root, wanted = /./) {
  const files = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
  const paths = files
    .map(({ parentPath, name }) => relative(root, join(parentPath, name)))
    .filter((path) => wanted.test(path))
  return Object.fromEntries(
    paths.map((path) => [
      path,
      createHash('sha1')
        .update(readFileSync(join(root, path)))
        .digest('hex'),
    ]),
  )
}

/** Starts a scaffolded application as its README says, and gives what its greeting is. */
export async function greetingOf(root, env = INSTALLING) {
  const app = launch('npm', ['start', '--', '--server.port=0'], { cwd: root, env })
  const [, url] = await app.waitFor(/Started \S+ in [\d.]+ s at (http:[^"]+)/)
  const { text } = await (await fetch(`${url}/greetings/Ada`)).json()
  await app.stop()
  return text
}
