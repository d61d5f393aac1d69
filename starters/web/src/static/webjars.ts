import { existsSync, realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { Logger } from 'vernal'

/** Where a package is installed for the application at `root`. */
export function packageFolder(name: string, root: string): string | undefined {
  const searched = createRequire(join(root, 'package.json')).resolve.paths('any') ?? []
  const folder = searched.map((modules) => join(modules, name)).find((each) => existsSync(join(each, 'package.json')))
  return folder && realpathSync(folder)
}

/** Explains a 404 below /webjars/, once for each package. It goes to the log, so that clients learn nothing of what is installed. */
export function unlistedWebJars(listed: readonly string[], root: string, logger: Logger): (path: string) => void {
  const known = new Set(listed)
  return (path) => {
    const name = /^\/webjars\/((?:@\w[\w.-]*\/)?\w[\w.-]*)\//.exec(path)?.[1]
    if (!name || known.has(name) || !packageFolder(name, root)) return
    known.add(name)
    logger.warn(`${name} is installed, but is not served below /webjars/. Add it to vernal.web.resources.webjars.`)
  }
}
