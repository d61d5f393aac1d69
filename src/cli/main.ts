import { readPackageJson } from '../bootstrap/package-json.js'
import { exit } from '../bootstrap/process-hooks.js'
import { KERNEL_ROOT } from '../diagnostics/kernel-root.js'
import { StartupError } from '../diagnostics/startup-error.js'
import { didYouMean } from '../diagnostics/wording.js'
import { add } from './add/command.js'
import { build } from './build.js'
import { type Command, CommandError } from './command.js'
import { openConsole } from './console/command.js'
import { create } from './create/command.js'
import { dev } from './dev/command.js'
import { explain } from './explain/command.js'
import { list } from './list.js'
import { migration } from './migration.js'
import { openapi } from './openapi.js'
import { handOverToProject } from './project.js'
import { schema } from './schema/command.js'
import { upgrade } from './upgrade/command.js'

const COMMANDS = new Map<string, Command>(
  Object.entries({ create, add, list, upgrade, build, dev, console: openConsole, explain, schema, openapi, migration }),
)

const HELP = `Usage: vernal <command> [options]

${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(11)}${summary}`).join('\n')}

Each command has --help.`

/** Ends the process, because an inspected application's modules may have left timers or sockets open. */
export async function main(args: readonly string[]): Promise<never> {
  try {
    return await exit(await dispatch(args))
  } catch (error) {
    if (!(error instanceof CommandError || error instanceof StartupError)) throw error
    console.error(error.message)
    return exit(error instanceof CommandError ? error.exitCode : 1)
  }
}

async function dispatch(args: readonly string[]): Promise<number> {
  const [name = '--help', ...rest] = args
  const command = COMMANDS.get(name)
  if (name === '--version') console.log(readPackageJson(KERNEL_ROOT).version)
  else if (['--help', '-h', 'help'].includes(name)) console.log(HELP)
  else if (!command)
    throw new CommandError(`Unknown command "${name}".${didYouMean(name, COMMANDS.keys())}\n\n${HELP}`, 2)
  else if (rest.includes('--help') || rest.includes('-h')) console.log(command.help)
  // These two bring their own release.
  else if (command === create || command === upgrade) return command.run(rest)
  else return handOverToProject(args) ?? command.run(rest)
  return 0
}
