import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'

export const root = join(import.meta.dirname, '..')

/** @param {string} parent @returns {string[]} its packages, with those first that others build on */
export function folders(parent) {
  const rank = (name) => ['messaging', 'redis', 'sql', 'actuator', 'web'].indexOf(name)
  const names = readdirSync(join(root, parent)).sort((a, b) => rank(b) - rank(a))
  return names.map((name) => join(root, parent, name))
}

/** @param {string[]} args @param {string} cwd @returns {void} */
function node(args, cwd) {
  // Standard output stays clean, because `npm pack` prints its result there.
  const { status } = spawnSync(process.execPath, args, { cwd, stdio: ['ignore', 2, 2] })
  if (status !== 0) process.exit(status ?? 1)
}

/** @param {string} tsconfig @returns {void} */
export function compile(tsconfig) {
  node([join(root, 'node_modules/typescript/bin/tsc'), '-p', tsconfig], root)
}

/** @param {string} folder @returns {void} */
export function buildApplication(folder) {
  node([join(root, 'bin/vernal.js'), 'build'], folder)
}
