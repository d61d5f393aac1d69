import { StartupError } from '../diagnostics/startup-error.js'
import { type Command, CommandError, parseArguments } from './command.js'
import { compile, needsCompiling } from './compile.js'
import { currentProject } from './project.js'
import { finishBuild } from './schema/command.js'

export const build: Command = {
  summary: 'Compile the application and refresh its configuration schema',
  help: `Usage: vernal build [--if-needed]

Runs tsc, records the types in edition 2, removes the output of deleted sources, and writes
config/application.schema.json.

  --if-needed  Do nothing if the build is newer than its sources, or TypeScript is not installed`,

  async run(args): Promise<number> {
    const { options } = parseArguments(args, { 'if-needed': { type: 'boolean' } })
    const project = currentProject()
    if (options['if-needed'] && !needsCompiling(project)) return 0
    await compile(project)
    if (project.isStarter && project.recordsTypes) return 0
    try {
      await finishBuild(project)
    } catch (error) {
      if (!(error instanceof StartupError || error instanceof CommandError)) throw error
      // The schema only helps editors, and starting the application reports the cause in full.
      console.error(
        `The schema was not refreshed: ${error instanceof StartupError ? error.problem.split('\n')[0] : error.message}`,
      )
    }
    return 0
  },
}
