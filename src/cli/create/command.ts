import { lstatSync, mkdirSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { KNOWN_STARTERS } from '../../bootstrap/known-starters.js'
import { displayPath } from '../../diagnostics/source-place.js'
import { bullets, didYouMean, messageOf } from '../../diagnostics/wording.js'
import { type Command, CommandError, parseArguments } from '../command.js'
import { kernelPackage, starterPackages } from '../own-packages.js'
import { callingManager, type PackageManager, runManager } from '../package-manager.js'
import { vendor } from '../packing.js'
import { SCHEMA_FILE } from '../schema/command.js'
import { withDocker } from './docker.js'
import { applicationFiles, packageNameFor, starterFiles } from './files.js'
import { type Answers, ask, DEFAULTS, starterNames } from './questions.js'

const TEMPLATE_NAMES = ['application', 'starter'] as const
/** A new repository often has these already, and the application works without ours. */
const KEPT_IF_PRESENT = ['README.md', '.gitignore']
/** Installing and building would write over these. */
const WRITTEN_LATER = ['package-lock.json', 'node_modules', 'dist', SCHEMA_FILE]

export const create: Command = {
  summary: 'Create an application, or a starter',
  help: `Usage: create-vernal [folder] [--starters web,…] [--template starter] [--docker] [--yes] [--no-install]

Writes a new application, installs it and builds it. No existing file is overwritten.

  --starters    ${KNOWN_STARTERS.map(({ name }) => name).join(', ')} or none; web by default
  --template    application, the default, or starter: a package that configures others' applications
  --docker      Add a Dockerfile, a .dockerignore, and a compose.yaml with the starters' servers
  --yes, -y     Ask nothing, and take the defaults
  --no-install  Only write the files`,

  async run(args): Promise<number> {
    const { options, positionals } = parseArguments(
      args,
      {
        starters: { type: 'string' },
        template: { type: 'string' },
        docker: { type: 'boolean' },
        yes: { type: 'boolean', short: 'y' },
        'no-install': { type: 'boolean' },
      },
      { maxPositionals: 1 },
    )
    const template = templateNamed(String(options.template ?? 'application'))
    if (options.docker && template === 'starter')
      throw new CommandError('--docker is for an application, and a starter does not run by itself.', 2)
    const { directory, starters } = await answers(
      positionals[0],
      (options.starters as string | undefined) ?? (template === 'starter' ? 'none' : undefined),
      options.yes === true,
    )
    const root = resolve(directory)
    const packages = [kernelPackage(), ...starterPackages([...starterNames(starters), 'test'])]
    const files = (template === 'starter' ? starterFiles : applicationFiles)(packageNameFor(root), packages)
    const manager = callingManager()
    if (options.docker) withDocker(files, packages, manager)
    const kept = KEPT_IF_PRESENT.filter((path) => isTaken(root, path))
    for (const path of kept) files.delete(path)
    refuseToOverwrite(root, [...files.keys(), ...packages.flatMap(({ tarball }) => tarball ?? []), ...WRITTEN_LATER])

    try {
      for (const [path, text] of files) {
        mkdirSync(dirname(join(root, path)), { recursive: true })
        writeFileSync(join(root, path), text, { flag: 'wx' })
      }
    } catch (error) {
      throw new CommandError(`The application could not be written: ${messageOf(error)}`)
    }
    for (const each of packages) vendor(each, root)
    for (const path of kept) console.log(`Kept your ${path}.`)
    if (kept.includes('.gitignore')) console.log('It should list node_modules, dist and .env.')
    if (!options['no-install']) install(manager, root)

    const steps = [
      root !== process.cwd() && `cd ${shellWord(displayPath(root))}`,
      options['no-install'] && `${manager} install`,
      `${manager} ${template === 'starter' ? 'test' : 'run dev'}`,
    ]
    console.log(
      `\nCreated ${displayPath(root)}. Next:\n\n${steps
        .filter(Boolean)
        .map((step) => `  ${step}`)
        .join('\n')}\n`,
    )
    return 0
  },
}

function templateNamed(name: string): (typeof TEMPLATE_NAMES)[number] {
  const found = TEMPLATE_NAMES.find((each) => each === name.toLowerCase())
  if (found) return found
  throw new CommandError(
    `There is no template "${name}".${didYouMean(name, TEMPLATE_NAMES)} Use ${TEMPLATE_NAMES.join(' or ')}.`,
    2,
  )
}

async function answers(directory: string | undefined, starters: string | undefined, yes: boolean): Promise<Answers> {
  if (!yes && process.stdin.isTTY && process.stdout.isTTY) return ask({ directory, starters })
  if (!yes && directory === undefined) throw new CommandError('Name a folder: create-vernal my-app', 2)
  return { directory: directory ?? DEFAULTS.directory, starters: starters ?? DEFAULTS.starters }
}

/** A path is also taken by a dangling link, or by a file where one of its folders should be. */
function isTaken(root: string, path: string): boolean {
  try {
    return lstatSync(join(root, path), { throwIfNoEntry: false }) !== undefined
  } catch {
    return true
  }
}

function refuseToOverwrite(root: string, paths: readonly string[]): void {
  if (statSync(root, { throwIfNoEntry: false })?.isFile())
    throw new CommandError(`${displayPath(root)} is a file. Choose another folder.`)
  const taken = paths.filter((path) => isTaken(root, path))
  if (taken.length === 0) return
  throw new CommandError(
    `Nothing was written, because ${displayPath(root)} already has:\n${bullets(taken)}\nChoose another folder.`,
  )
}

function install(manager: PackageManager, root: string): void {
  console.log('Installing…')
  try {
    // Under NODE_ENV=production, npm would leave the compiler out.
    runManager(manager, ['install', ...(manager === 'npm' ? ['--include=dev'] : [])], root)
    runManager(manager, ['run', '--silent', 'build'], root)
  } catch (error) {
    throw new CommandError(
      `${messageOf(error)} The files are in place: run ${manager} install in ${displayPath(root)} to go on.`,
    )
  }
}

function shellWord(text: string): string {
  return /^[\w./:\\-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`
}
