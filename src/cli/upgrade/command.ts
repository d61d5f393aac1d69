import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from 'node:fs'
import { join, sep } from 'node:path'
import { EDITIONS } from '../../bootstrap/manifest.js'
import { findInstalled, readPackageJson } from '../../bootstrap/package-json.js'
import { KERNEL_ROOT } from '../../diagnostics/kernel-root.js'
import { messageOf } from '../../diagnostics/wording.js'
import { type Command, CommandError, parseArguments } from '../command.js'
import { isOnRegistry, kernelPackage } from '../own-packages.js'
import { installationOf, managerOf, type PackageManager, runManager } from '../package-manager.js'
import { currentProject } from '../project.js'
import { SUPPORTED_TYPESCRIPT } from '../types/compiler.js'
import { Backup } from './backup.js'
import { changesOf, EDITIONS_PAGE, readMeanings } from './edition-notes.js'
import { editPackageJson } from './package-edits.js'
import { declaredIn, type Replacement, replacementsFor } from './replacements.js'

const NEWER = 'npm exec --package=<a newer tarball, git URL or vernal@latest> -- vernal upgrade'
/** Under CI or NODE_ENV=production, their defaults would refuse to change the lock file, or leave out the compiler. */
const INSTALL: Readonly<Record<PackageManager, string[]>> = {
  npm: ['install', '--include=dev'],
  pnpm: ['install', '--no-frozen-lockfile', '--prod=false'],
  yarn: ['install'],
  bun: ['install'],
}

export const upgrade: Command = {
  summary: 'Move the application to a newer release, or to the next edition',
  help: `Usage: ${NEWER} [--edition 2]

Gives the application the release that this command comes from, for the starters that it has. From a tarball or a git
URL, the packages go into vendor/. From a registry, they come from there, and vendor/ is left behind. Sources and
settings are not touched, and nothing changes if it fails.

  --edition  Also move to that edition. For that alone, run npx vernal upgrade --edition 2`,

  async run(args): Promise<number> {
    const { options } = parseArguments(args, { edition: { type: 'string' } })
    const { root } = currentProject()
    const backup = new Backup(root)
    if (backup.restore()) console.log('Undid an earlier upgrade that was cut off.')
    const json = readPackageJson(root)
    if (json.name === 'vernal' || !('vernal' in declaredIn(json)))
      throw new CommandError('This is no application that depends on vernal. Run it inside one.')
    const current: number = Object(json.vernal).edition ?? 1
    const edition = editionFrom(options.edition, current)
    // All is read from this copy first, since installing may replace it.
    const [{ version }, meanings, isOwnCopy] = [
      kernelPackage(),
      readMeanings(),
      findInstalled('vernal', root) === KERNEL_ROOT,
    ]
    const source = isOnRegistry() ? 'the registry' : 'vendor/'
    const replacements = isOwnCopy ? [] : replacementsFor(root)
    const others = edition > current ? compilerFor(root) : {}

    if (replacements.length + Object.keys(others).length > 0)
      install(root, backup, replacements, others, edition > current ? edition : undefined)
    else if (edition > current) editPackageJson(root, {}, edition)

    if (replacements.length > 0)
      console.log(`\nNow at ${version}, from ${source}: ${replacements.map(({ name }) => name).join(', ')}.`)
    else if (edition === current)
      console.log(
        isOwnCopy
          ? `This is the application's own release, ${version}. For another, run:\n  ${NEWER}`
          : `The application has this release, ${version}, already.`,
      )
    const page = `node_modules/vernal/${EDITIONS_PAGE}`
    if (edition > current)
      console.log(
        `\nThe application is now in edition ${edition}:\n${changesOf(edition, root, meanings)}\nGo through "Moving to edition ${edition}" in ${page}.`,
      )
    else if (EDITIONS.includes(edition + 1))
      console.log(
        `\nThe application stays in edition ${edition}. Edition ${edition + 1} would change this:\n${changesOf(edition + 1, root, meanings)}\nRead ${page}, and move on with npx vernal upgrade --edition ${edition + 1}.`,
      )
    if (replacements.length > 0 || edition > current)
      console.log(`\nNext, run ${managerOf(root)} test, and commit what has changed.`)
    return 0
  },
}

function editionFrom(given: unknown, current: number): number {
  if (!EDITIONS.includes(current))
    throw new CommandError(`This release does not know the application's edition, ${JSON.stringify(current)}.`)
  if (given === undefined) return current
  const edition = EDITIONS.find((each) => String(each) === given)
  if (edition === undefined)
    throw new CommandError(`There is no edition ${given}. This release has ${EDITIONS.join(' and ')}.`, 2)
  if (edition < current)
    throw new CommandError(`The application is in edition ${current}. To go back, change package.json yourself.`, 2)
  return edition
}

/** Types can be recorded with one minor version only, so a wider range would break at some later install. */
function compilerFor(root: string): Record<string, string> {
  const isHeld = new RegExp(`^~?${SUPPORTED_TYPESCRIPT.replace('.', '\\.')}\\.`).test(
    declaredIn(readPackageJson(root)).typescript ?? '',
  )
  return isHeld ? {} : { typescript: `~${SUPPORTED_TYPESCRIPT}.2` }
}

function install(
  root: string,
  backup: Backup,
  replacements: readonly Replacement[],
  others: Record<string, string>,
  edition: number | undefined,
): void {
  const { manager, folder, lockFiles } = installationOf(root)
  const vendor = join(root, 'vendor')
  const files = [join(root, 'package.json'), ...lockFiles.map((name) => join(folder, name))]
  const tarballs = replacements.flatMap(({ tarball, oldTarball }) => [tarball?.path ?? [], oldTarball ?? []].flat())
  // Ctrl-C ends the package manager, and this process lives on to put things back.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined)
  try {
    backup.take(
      [...files, ...(existsSync(vendor) ? tarballs : [vendor])],
      [...new Set([root, folder])].map((each) => join(each, 'node_modules')),
    )
    for (const { tarball, oldTarball } of replacements) {
      if (oldTarball) rmSync(oldTarball, { force: true })
      if (!tarball) continue
      mkdirSync(vendor, { recursive: true })
      writeFileSync(tarball.path, tarball.bytes)
    }
    editPackageJson(
      root,
      { ...Object.fromEntries(replacements.map(({ name, specifier }) => [name, specifier])), ...others },
      edition,
    )
    runManager(manager, INSTALL[manager], folder)
    for (const each of replacements) requireInstalled(each, root, folder)
  } catch (error) {
    backup.restore()
    throw new CommandError(`${messageOf(error)}\nThe upgrade is undone, and the application is as it was.`)
  }
  backup.discard()
  if (existsSync(vendor) && readdirSync(vendor).length === 0) rmdirSync(vendor)
}

/** An override in package.json, for one, can keep the old package in place. */
function requireInstalled({ name, version }: Replacement, root: string, folder: string): void {
  const installed = findInstalled(name, root)
  const found = installed?.startsWith(folder + sep) ? readPackageJson(installed).version : undefined
  if (found === undefined || found.localeCompare(version, 'en', { numeric: true }) < 0)
    throw new CommandError(`After installing, ${name} is ${found ?? 'missing'} and not ${version}.`)
}
