import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { displayPath } from '../diagnostics/source-place.js'
import { messageOf } from '../diagnostics/wording.js'
import { CommandError } from './command.js'

/** Writes to where `--out` points, which is standard output for `-`. */
export function writeOutput(out: string, text: string): void {
  if (out === '-') process.stdout.write(text)
  else {
    save(resolve(out), text)
    console.log(`Wrote ${displayPath(resolve(out))}`)
  }
}

/** An unchanged file is left alone, so that editors and watchers have nothing to reload. */
export function save(path: string, text: string): void {
  try {
    if (existsSync(path) && readFileSync(path, 'utf8') === text) return
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, text)
  } catch (error) {
    throw new CommandError(`${displayPath(path)} could not be written: ${messageOf(error)}`)
  }
}
