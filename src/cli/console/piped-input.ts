import { createInterface } from 'node:readline'
import { type REPLServer, Recoverable } from 'node:repl'
import type { Writable } from 'node:stream'

/** By itself, the REPL would start each piped line without waiting for the `await` in the one before. Gives whether all ran. */
export async function feed(repl: REPLServer, input: Writable): Promise<boolean> {
  let onReady = (): void => undefined
  let isUnfinished = false
  const { eval: evaluate } = repl
  let hasFailed = false
  // It asks for the next line in this way, whatever became of the last.
  repl.displayPrompt = () => onReady()
  Object.assign(repl, {
    eval(...[code, context, file, callback]: Parameters<typeof evaluate>): void {
      // What throws may never reach the callback.
      hasFailed = true
      evaluate.call(repl, code, context, file, (error, result) => {
        isUnfinished = error instanceof Recoverable
        hasFailed = Boolean(error) && !isUnfinished
        callback(error, result)
      })
    },
  })
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Number.POSITIVE_INFINITY })) {
    await new Promise<void>((resolve) => {
      onReady = resolve
      input.write(`${line}\n`)
    })
    if (hasFailed) return false
  }
  if (isUnfinished) console.error('The input ends in the middle of a statement.')
  return !isUnfinished
}
