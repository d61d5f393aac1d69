import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { describeStarters, packageOf } from '../../bootstrap/known-starters.js'
import { findInstalled, readPackageJson } from '../../bootstrap/package-json.js'
import { discoverPackages } from '../../bootstrap/packages.js'
import { KERNEL_ROOT } from '../../diagnostics/kernel-root.js'
import { type Command, CommandError, parseArguments } from '../command.js'
import { starterPackages } from '../own-packages.js'
import { managerOf, runManager } from '../package-manager.js'
import { vendor } from '../packing.js'
import { currentProject } from '../project.js'
import { addComments } from './comments.js'
import { mainKeysOf } from './main-keys.js'

const OTHERS_PACKAGE = /^(@[\w][\w.-]*\/)?\w[\w.-]*(@[\w.^~-]+)?$/
const TARBALL = /^[^"%\p{Cc}]+\.tgz$/u

export const add: Command = {
  summary: 'Install a starter, and note its main keys in application.yml',
  help: `Usage: vernal add <starter…>

Installs with the project's package manager, adds each starter's main keys to application.yml as comments, and
refreshes the schema. Ours are copied into vendor/ first, unless Vernal itself came from a registry.
Name anyone else's by a package name with "starter" in it, or by the path of its tarball.

${describeStarters()}`,

  async run(args): Promise<number> {
    const { positionals } = parseArguments(args, {}, { maxPositionals: Number.POSITIVE_INFINITY })
    if (positionals.length === 0) throw new CommandError(add.help, 2)
    const { root } = currentProject()
    const others = positionals.filter(isAnothers).map((name) => (TARBALL.test(name) ? tarballAt(name) : name))
    const ours = starterPackages(positionals.filter((name) => !isAnothers(name)))
    const before = readPackageJson(root)
    const isDeclared = (name: string): boolean => name in { ...before.dependencies, ...before.devDependencies }
    const missing = ours.filter(({ name }) => !isDeclared(name))
    const absent = ours.filter(({ name }) => isDeclared(name) && !findInstalled(name, root))
    // A starter works on its users' copies, and needs its own only for development.
    const isStarter = before.peerDependencies?.vernal !== undefined

    const manager = managerOf(root)
    for (const each of absent) if (each.tarball && !existsSync(join(root, each.tarball))) vendor(each, root)
    if (absent.length > 0) runManager(manager, ['install'], root)
    // A tarball that is there already may be left from an older release.
    for (const each of missing) vendor(each, root)
    for (const forDevelopment of [false, true]) {
      const wanted = [
        ...missing
          .filter(({ forTests }) => (forTests || isStarter) === forDevelopment)
          .map(({ name, version, tarball }) => (tarball ? `./${tarball}` : `${name}@^${version}`)),
        ...(isStarter === forDevelopment ? others : []),
      ]
      if (wanted.length > 0) runManager(manager, ['add', ...(forDevelopment ? ['-D'] : []), ...wanted], root)
    }
    for (const { name } of [...absent, ...missing]) console.log(`Added ${name}.`)
    if (absent.length + missing.length + others.length === 0) console.log('That is there already.')
    if (isStarter) {
      console.log(
        'This is a starter, so it is a dev dependency. List it under "peerDependencies" too, as optional if it is.',
      )
      return 0
    }

    const { application, starters } = discoverPackages(root)
    const added = application.declared.filter((name) => !isDeclared(name) && !name.startsWith(packageOf('')))
    for (const name of added) {
      const hasManifest = starters.some((starter) => starter.name === name)
      console.log(
        hasManifest ? `Added ${name}.` : `Added ${name}, but it is no starter: its package.json has no "vernal" field.`,
      )
    }
    for (const starter of starters.filter(({ name }) => application.declared.includes(name) && !isDeclared(name)))
      addComments(root, starter.name, await mainKeysOf(starter))
    refreshSchema(root)
    return 0
  },
}

/** A slip such as `wbe` must not install whatever has that name, and our own names are known. */
function isAnothers(name: string): boolean {
  return (
    TARBALL.test(name) || (OTHERS_PACKAGE.test(name) && /starter/.test(name) && !/^(@vernal\/|starter-)/i.test(name))
  )
}

function tarballAt(path: string): string {
  if (existsSync(path)) return resolve(path)
  throw new CommandError(`${path} does not exist.`, 2)
}

/** In a process of its own, since installing may have moved the packages that this one has loaded. */
function refreshSchema(root: string): void {
  const bin = join(findInstalled('vernal', root) ?? KERNEL_ROOT, 'bin/vernal.js')
  const { status } = spawnSync(process.execPath, [bin, 'schema'], { cwd: root, stdio: 'inherit' })
  if (status !== 0) console.error('The schema was not refreshed. The next build will do that.')
}
