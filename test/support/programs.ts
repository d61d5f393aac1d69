import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

export const ON_PATH = (process.env.PATH ?? '').split(delimiter)

/** The path of a program in the first of the folders that has it. */
export const locate = (name, folders = ON_PATH) =>
  folders.map((folder) => join(folder, name)).find((path) => existsSync(path))
