import { once } from 'node:events'
import { type REPLServer, start } from 'node:repl'

export type Show = (value: unknown, colors: boolean) => string

/** Opens the prompt. `closed` resolves when the user leaves. */
export function openPrompt(name: string, show: Show): { repl: REPLServer; closed: Promise<unknown> } {
  console.log('Each bean is a variable of its name. .beans lists them, Tab completes, and Ctrl-D leaves.')
  const repl: REPLServer = start({
    prompt: `${name}> `,
    // In a context of its own, a Date or a plain object from the prompt would not be one to the application.
    useGlobal: true,
    // A preview would create a lazy bean while its name is being typed.
    preview: false,
    ignoreUndefined: true,
    breakEvalOnSigint: true,
    writer: (value) => show(value, repl.useColors),
  })
  return { repl, closed: once(repl, 'exit') }
}

/** Adds the command `.beans`, which shows those of these lines that have its text. */
export function listBeansIn(repl: REPLServer, lines: readonly string[]): void {
  repl.defineCommand('beans', {
    help: 'List the beans whose name or class has the given text',
    action(text): void {
      const found = lines.filter((line) => line.toLowerCase().includes(text.trim().toLowerCase()))
      console.log(found.sort().join('\n'))
      this.displayPrompt()
    },
  })
}
