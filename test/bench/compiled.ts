import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkout, link, sandbox } from '../support/sandbox.js'
import { SETTINGS } from './servers.js'

export const template = (path) => readFileSync(join(checkout, 'templates', path), 'utf8')

/** A web application with a new one's entry file and compiler settings, built. */
export function compiled(files) {
  const base = { 'src/main.ts': template('base/src/main.ts'), 'tsconfig.json': template('base/tsconfig.json.template') }
  const root = sandbox({ ...SETTINGS, ...base, ...files }, ['@vernal/starter-web'])
  for (const name of ['@types/node', 'typescript']) link(root, name)
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { cwd: root, stdio: 'inherit' })
  return root
}
