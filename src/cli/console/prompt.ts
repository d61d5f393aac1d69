import { once } from 'node:events'
import { type REPLServer, start } from 'node:repl'
import { PassThrough } from 'node:stream'
import { inspect } from 'node:util'
import type { Application } from '../../bootstrap/application.js'
import { feed } from './piped-input.js'
import { defineVariables } from './variables.js'

/** Runs the prompt until its input ends, and gives whether all went well. */
export async function converse(application: Application): Promise<boolean> {
  const isTerminal = process.stdin.isTTY && process.stdout.isTTY
  const input = isTerminal ? process.stdin : new PassThrough()
  const taken = new Set(Object.getOwnPropertyNames(globalThis))
  let hasFailed = false
  if (isTerminal)
    console.log('Each bean is a variable of its name. .beans lists them, Tab completes, and Ctrl-D leaves.')
  const repl: REPLServer = start({
    input,
    output: process.stdout,
    terminal: isTerminal,
    prompt: isTerminal ? `${application.name ?? 'vernal'}> ` : '',
    // In a context of its own, a Date or a plain object from the prompt would not be one to the application.
    useGlobal: true,
    // A preview would create a lazy bean while its name is being typed.
    preview: false,
    ignoreUndefined: true,
    breakEvalOnSigint: isTerminal,
    writer: (value) => application.environment.maskSecrets(inspect(value, { colors: repl.useColors, depth: 4 })),
  })
  const lines = defineVariables(application, taken)
  repl.defineCommand('beans', {
    help: 'List the beans whose name or class has the given text',
    action(text): void {
      console.log(
        lines
          .filter((line) => line.toLowerCase().includes(text.trim().toLowerCase()))
          .sort()
          .join('\n'),
      )
      this.displayPrompt()
    },
  })
  const ended = once(repl, 'exit')
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.once(signal, () => {
      hasFailed = true
      repl.close()
    })
  }
  if (input instanceof PassThrough)
    void feed(repl, input).then((isWhole) => {
      hasFailed ||= !isWhole
      input.end()
    })
  await ended
  return !hasFailed
}
