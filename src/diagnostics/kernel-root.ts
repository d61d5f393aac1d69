import { createRequire } from 'node:module'
import { dirname } from 'node:path'

/** The folder of the `vernal` package, wherever in it the bundler has put this module. */
export const KERNEL_ROOT: string = dirname(createRequire(import.meta.url).resolve('vernal/package.json'))
