import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'

/** The package that the tests are run in. */
export function projectRoot(folder: string = process.cwd()): string {
  if (existsSync(join(folder, 'package.json'))) return folder
  if (dirname(folder) !== folder) return projectRoot(dirname(folder))
  throw new Error('There is no package.json in the working directory or above it. Pass the root option.')
}

/** The folder of the application's entry file, which is what `run()` usually scans. */
export function entryFolder(root: string): string {
  const { main = 'dist/main.js' } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8').replace(/^\uFEFF/, ''))
  return dirname(resolve(root, main))
}
