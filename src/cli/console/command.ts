import { Startup } from '../../bootstrap/startup.js'
import { type Command, parseArguments } from '../command.js'
import { compile, needsCompiling } from '../compile.js'
import { inspect } from '../inspect.js'
import { currentProject } from '../project.js'

export const openConsole: Command = {
  summary: "Open a prompt that has the application's beans",
  help: `Usage: vernal console [--key=value…]

Starts the application without its port, listeners, schedules or runners, and opens a JavaScript prompt. Each bean is a
variable of its name, app is the Application, and await works. It uses the application's real database and servers.

Lines that are piped in run one after the other. The first that fails ends it, with exit code 1.`,

  async run(args): Promise<number> {
    const { settings } = parseArguments(args, {}, { takesSettings: true })
    const project = currentProject()
    if (needsCompiling(project)) await compile(project)
    const { options, caller } = await inspect(project)
    const defaultProperties = { 'logging.format': 'text', ...options.defaultProperties }
    const startup = new Startup({ ...options, args: [...(options.args ?? []), ...settings], defaultProperties }, caller)
    const application = await startup.startIdle().catch(async (error) => {
      process.stderr.write(startup.report(await startup.fail(error)))
    })
    if (!application) return 1
    const { converse } = await import('./prompt.js')
    const hasSucceeded = await converse(application)
    return application.close().then(
      () => (hasSucceeded ? 0 : 1),
      () => 1,
    )
  },
}
