import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { MAIN, vernal } from './processes.js'
import { checkout, link, sandbox } from './sandbox.js'

export const TSCONFIG = readFileSync(join(checkout, 'templates/base/tsconfig.json.template'), 'utf8')

/** Files of the checkout, as the sources of an application. */
export const sources = (...paths) =>
  Object.fromEntries(paths.map((path) => [`src/${basename(path)}`, readFileSync(join(checkout, path), 'utf8')]))

/** An application in edition 2 with the scaffold's compiler options, not built yet. */
export function project(files, packages = []) {
  const json = { vernal: { edition: 2 }, ...files['package.json'] }
  const root = sandbox({ 'src/main.ts': MAIN, 'tsconfig.json': TSCONFIG, ...files, 'package.json': json }, packages)
  for (const name of ['@types/node', 'typescript']) link(root, name)
  return root
}

/** Builds it with `vernal build`. Spread `options` into those of `boot()` or `serve()`. */
export async function recorded(files, packages = []) {
  const root = project(files, packages)
  const { code, output } = await vernal(root, ['build']).ended
  if (code !== 0) throw new Error(output)
  const load = (name) => import(join(root, 'dist', name))
  return { root, output, load, options: { root, scan: join(root, 'dist') } }
}
