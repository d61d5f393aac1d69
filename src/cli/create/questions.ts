import { createInterface } from 'node:readline/promises'
import { describeStarters } from '../../bootstrap/known-starters.js'
import { CommandError } from '../command.js'
import { starterPackages } from '../own-packages.js'

export interface Answers {
  readonly directory: string
  /** Comma-separated, or `none`. */
  readonly starters: string
}

export const DEFAULTS: Answers = { directory: 'my-app', starters: 'web' }

export function starterNames(answer: string): string[] {
  return answer.split(/[\s,]+/).filter((name) => name !== '' && name.toLowerCase() !== 'none')
}

/** Asks for what the command line left open. */
export async function ask(given: Partial<Answers>): Promise<Answers> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout })
  const closed = new Promise<never>((_resolve, reject) => {
    terminal.once('close', () => reject(new CommandError('\nCancelled. Nothing was written.', 130)))
  })
  closed.catch(() => undefined)
  const question = async (text: string, fallback: string): Promise<string> =>
    (await Promise.race([closed, terminal.question(`${text} (${fallback}): `).catch(() => closed)])).trim() || fallback

  try {
    const directory = given.directory ?? (await question('Folder', DEFAULTS.directory))
    if (given.starters !== undefined) return { directory, starters: given.starters }
    console.log(describeStarters())
    for (;;) {
      const starters = await question('Starters, with commas between them, or none', DEFAULTS.starters)
      try {
        starterPackages(starterNames(starters))
        return { directory, starters }
      } catch (error) {
        console.error((error as Error).message)
      }
    }
  } finally {
    terminal.close()
  }
}
