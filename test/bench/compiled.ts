import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkout, EDITION_2, link, sandbox } from '../support/sandbox.js'
import { SETTINGS } from './servers.js'

export const template = (path) => readFileSync(join(checkout, 'templates', path), 'utf8')

export const build = (cwd) =>
  execFileSync(process.execPath, [join(checkout, 'bin/vernal.js'), 'build'], { cwd, stdio: 'inherit' })

/** A web application with a new one's edition, entry file and compiler settings, built. */
export function compiled(files, packages = ['@vernal/starter-web']) {
  const base = { 'src/main.ts': template('base/src/main.ts'), 'tsconfig.json': template('base/tsconfig.json.template') }
  const root = sandbox({ ...EDITION_2, ...SETTINGS, ...base, ...files }, packages)
  for (const name of ['@types/node', 'typescript']) link(root, name)
  build(root)
  return root
}
