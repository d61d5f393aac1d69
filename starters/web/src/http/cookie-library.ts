import { createRequire } from 'node:module'
import type * as Cookie from 'cookie'

let cookieModule: typeof Cookie | undefined

export function cookieLibrary(): typeof Cookie {
  cookieModule ??= createRequire(import.meta.url)('cookie') as typeof Cookie
  return cookieModule
}
