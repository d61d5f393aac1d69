import { SourcePlace } from '../diagnostics/source-place.js'
import type { Application } from './application.js'
import type { RunOptions } from './options.js'
import { exit, isExiting, manage, release } from './process-hooks.js'
import { Startup } from './startup.js'

type Inspector = (options: RunOptions, caller: SourcePlace | undefined) => void

let inspector: Inspector | undefined

/** Lets the command line learn an application's options by importing its entry file: `run()` then starts nothing. */
export function interceptRun(receiver: Inspector): void {
  inspector = receiver
}

/**
 * Starts the application, and resolves when its runners have finished.
 * If it cannot start, prints what is wrong, where and what to do, and exits with code 1.
 */
export async function run(options: RunOptions = {}): Promise<Application> {
  const startup = await begin({ ...options, args: options.args ?? process.argv.slice(2) })
  if (options.manageProcess === false) return startOrReject(startup, true)
  try {
    const application = await new Promise<Application>((resolve, reject) => {
      manage(startup, () => reject(startup.stalled()))
      startup.start(true).then(resolve, reject)
    })
    // Without a server or a timer the process now runs out of work, and the beans are closed on its way out.
    manage(startup, () => {
      release(startup)
      application.close().catch(() => {
        process.exitCode = 1
      })
    })
    void startup.application?.closed.then(() => release(startup))
    return application
  } catch (error) {
    // Shutdown by signal pulls beans away from a start-up or runner that is under way, which is no failure.
    if (isExiting()) return new Promise(() => undefined)
    process.stderr.write(startup.report(await startup.fail(error)))
    return exit(1)
  }
}

/** Starts the application as `run()` does, but opens no port, prints no banner, and rejects if it cannot start. */
export async function createApplication(options: RunOptions = {}): Promise<Application> {
  return startOrReject(await begin(options), false)
}

function begin(options: RunOptions): Promise<Startup> {
  const caller = SourcePlace.ofCaller()
  if (!inspector) return Promise.resolve(new Startup(options, caller))
  inspector(options, caller)
  return new Promise(() => undefined)
}

async function startOrReject(startup: Startup, serve: boolean): Promise<Application> {
  try {
    return await startup.start(serve)
  } catch (error) {
    throw await startup.fail(error)
  }
}
