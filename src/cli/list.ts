import { KNOWN_STARTERS, packageOf } from '../bootstrap/known-starters.js'
import { findInstalled, findPackageRoot } from '../bootstrap/package-json.js'
import { discoverPackages } from '../bootstrap/packages.js'
import { printable } from '../diagnostics/wording.js'
import { type Command, parseArguments } from './command.js'

export const list: Command = {
  summary: 'Show the starters that there are, and those that this application has',
  help: `Usage: vernal list

Lists our starters, and any others that the application uses. A * marks those that are installed.`,

  async run(args): Promise<number> {
    parseArguments(args, {})
    const root = findPackageRoot(process.cwd())
    const packages = root === undefined ? undefined : discoverPackages(root)
    const starters = packages?.starters ?? []
    const isInstalled = (name: string): boolean =>
      starters.some((each) => each.name === name) ||
      (packages?.application.declared.includes(name) === true && findInstalled(name, root as string) !== undefined)
    const rows = [
      ...KNOWN_STARTERS.map(({ name, description }) => ({ name, description, has: isInstalled(packageOf(name)) })),
      ...starters
        .filter(({ name }) => !name.startsWith(packageOf('')))
        .map(({ name, json }) => ({ name, description: json.description ?? '', has: true })),
    ]
    const width = Math.max(...rows.map(({ name }) => name.length)) + 2
    for (const { name, description, has } of rows)
      console.log(`${has ? '*' : ' '} ${printable(name.padEnd(width) + description)}`)
    console.log('\n* is installed. To add one: vernal add <name>')
    return 0
  },
}
