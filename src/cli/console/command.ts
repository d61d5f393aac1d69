import { setImmediate } from 'node:timers/promises'
import { inspect as describe } from 'node:util'
import type { Application } from '../../bootstrap/application.js'
import { Startup } from '../../bootstrap/startup.js'
import { type Command, parseArguments } from '../command.js'
import { compile, needsCompiling } from '../compile.js'
import { inspect } from '../inspect.js'
import { currentProject } from '../project.js'
import type { Show } from './prompt.js'
import { readScript } from './script.js'
import { defineVariables } from './variables.js'

export const openConsole: Command = {
  summary: "Open a prompt that has the application's beans",
  help: `Usage: vernal console [--key=value…]

Starts the application without its port, listeners, schedules or runners, and opens a JavaScript prompt. Each bean is a
variable of its name, app is the Application, and await works. It uses the application's real database and servers.

What is piped in runs as one script, and what that returns is printed. If it fails, the exit code is 1.`,

  async run(args): Promise<number> {
    const { settings } = parseArguments(args, {}, { takesSettings: true })
    const project = currentProject()
    const script = process.stdin.isTTY ? undefined : await readScript()
    if (needsCompiling(project)) await compile(project)
    const { options, caller } = await inspect(project)
    const defaultProperties = { 'logging.format': 'text', ...options.defaultProperties }
    const startup = new Startup({ ...options, args: [...(options.args ?? []), ...settings], defaultProperties }, caller)
    const application = await startup.startIdle().catch(async (error) => {
      process.stderr.write(startup.report(await startup.fail(error)))
    })
    if (!application) return 1

    const show: Show = (value, colors) => application.environment.maskSecrets(describe(value, { colors, depth: 4 }))
    let code = 0
    const fail = (error: unknown): void => {
      console.error(show(error, false))
      code = 1
    }
    const interrupted = new Promise((resolve) => {
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
        process.once(signal, () => {
          code = 1
          resolve(signal)
        })
    })
    const work = script ? runScript(script, application, show, fail) : converse(application, show)
    await Promise.race([work.catch(fail), interrupted])
    await application.close().catch(() => {
      code = 1
    })
    return code
  },
}

async function converse(application: Application, show: Show): Promise<void> {
  const { listBeansIn, openPrompt } = await import('./prompt.js')
  // The prompt adds Node's modules as globals, and a bean may take the place of those.
  const taken = globalNames()
  const { repl, closed } = openPrompt(application.name ?? 'vernal', show)
  listBeansIn(repl, defineVariables(application, taken))
  await closed
}

async function runScript(
  script: () => Promise<unknown>,
  application: Application,
  show: Show,
  fail: (error: unknown) => void,
): Promise<void> {
  process.on('unhandledRejection', fail).on('uncaughtException', fail)
  defineVariables(application, globalNames())
  const result = await script()
  if (result !== undefined) console.log(show(result, false))
  // What it has started and not awaited may be about to fail.
  await setImmediate()
}

function globalNames(): Set<string> {
  return new Set(Object.getOwnPropertyNames(globalThis))
}
