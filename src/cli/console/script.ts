import { buffer } from 'node:stream/consumers'
import { messageOf } from '../../diagnostics/wording.js'
import { decodeText } from '../../resources/text-file.js'
import { CommandError } from '../command.js'

type Script = () => Promise<unknown>

const AsyncFunction = (async () => undefined).constructor as new (body: string) => Script

/** Compiles what is piped in as a whole. Line by line, a statement would run without the `.where()` on its next line. */
export async function readScript(): Promise<Script> {
  const text = decodeText(await buffer(process.stdin), { label: 'The script' })
  try {
    // One that is a single expression gives its value.
    return new AsyncFunction(`return (${text.trimEnd().replace(/;$/, '')}\n)`)
  } catch {
    try {
      return new AsyncFunction(text)
    } catch (error) {
      throw new CommandError(`The script is not valid JavaScript, and none of it has run: ${messageOf(error)}`)
    }
  }
}
