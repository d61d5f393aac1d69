import { existsSync } from 'node:fs'
import { type Discovery, discover } from '../bootstrap/discovery.js'
import { importClasses } from '../bootstrap/import-module.js'
import type { RunOptions } from '../bootstrap/options.js'
import { interceptRun } from '../bootstrap/run.js'
import { displayPath, type SourcePlace } from '../diagnostics/source-place.js'
import { CommandError } from './command.js'
import type { Project } from './project.js'

const PATIENCE_MILLIS = 30_000

export interface Inspection {
  readonly options: RunOptions
  readonly discovery: Discovery
  /** Where `run()` was called. */
  readonly caller: SourcePlace | undefined
}

/** Imports the entry file as far as its call to `run()`, and then the application's modules. No bean is created. */
export async function inspect({ entry }: Project): Promise<Inspection> {
  const label = displayPath(entry)
  if (!existsSync(entry)) {
    throw new CommandError(
      `${label} does not exist. Build the application, or name its entry file as "main" in package.json.`,
    )
  }
  let waitingFor = `${label} did not call run()`
  let giveUp = (): void => undefined
  const stalled = new Promise<never>((_resolve, reject) => {
    giveUp = (): void => reject(new CommandError(`${waitingFor}, so the application cannot be inspected.`))
  })
  const timer = setTimeout(giveUp, PATIENCE_MILLIS).unref()
  process.once('beforeExit', giveUp)

  async function load(): Promise<Inspection> {
    const [options, caller] = await new Promise<[RunOptions, SourcePlace | undefined]>((resolve, reject) => {
      interceptRun((...call) => resolve(call))
      importClasses(entry).catch(reject)
    })
    const discovery = await discover(options, caller, (file) => {
      waitingFor = `Importing ${displayPath(file)} does not end`
    })
    return { options, discovery, caller }
  }

  try {
    return await keepingOutputClean(() => Promise.race([load(), stalled]))
  } finally {
    process.off('beforeExit', giveUp)
    clearTimeout(timer)
  }
}

/** What the application prints must not end up in the command's own output. */
export async function keepingOutputClean<T>(work: () => Promise<T>): Promise<T> {
  const { write } = process.stdout
  process.stdout.write = process.stderr.write.bind(process.stderr)
  try {
    return await work()
  } finally {
    process.stdout.write = write
  }
}
