import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { describeStarters } from '../bootstrap/known-starters.js'
import { type Command, CommandError, parseArguments } from './command.js'
import { npm } from './npm.js'
import { currentProject } from './project.js'
import { starterPackages, vendor } from './vendor.js'

export const add: Command = {
  summary: "Install one of Vernal's own starters",
  help: `Usage: vernal add <starter…>

Copies the starter into vendor/ and installs it from there with npm.

${describeStarters()}`,

  async run(args): Promise<number> {
    const { positionals } = parseArguments(args, {}, { maxPositionals: Number.POSITIVE_INFINITY })
    if (positionals.length === 0) throw new CommandError(add.help, 2)
    const { root } = currentProject()
    const packages = starterPackages(positionals)
    for (const each of packages) if (!existsSync(join(root, each.tarball))) vendor(each, root)
    npm(['install', ...packages.map(({ tarball }) => `./${tarball}`)], root, 'inherit')
    console.log(`Added ${packages.map(({ name }) => name).join(', ')}.`)
    return 0
  },
}
