/** An application, or the attempt to start one, that lives and ends with the process. */
interface Managed {
  readonly application: { readonly exitCode: number; close(): Promise<void> } | undefined
  logCrash(error: unknown): void
}

/** Ctrl-C under npm arrives twice: from the terminal, and passed on by npm. */
const ECHO_WINDOW_MILLIS = 1000

const CRASH = 'uncaughtException'

/** Signals belong to the process, so all of its applications close before it exits. */
const managed = new Map<Managed, () => void>()
const everManaged = new WeakSet<Managed>()
let firstSignalAt: number | undefined

export function isExiting(): boolean {
  return firstSignalAt !== undefined
}

/** Closes the application on a signal. `onIdle` is called if the process runs out of things to do. */
export function manage(startup: Managed, onIdle: () => void): void {
  if (managed.size === 0)
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal).on('beforeExit', onBeforeExit).on(CRASH, onCrash)
  managed.set(startup, onIdle)
  everManaged.add(startup)
}

export function release(startup: Managed): void {
  managed.delete(startup)
  if (managed.size === 0 && !isExiting())
    process.off('SIGTERM', onSignal).off('SIGINT', onSignal).off('beforeExit', onBeforeExit).off(CRASH, onCrash)
}

/** Ends the process for an application that has closed, whatever timers or sockets are left, unless others still need it. */
export async function leaveProcess(startup: Managed, code: number): Promise<void> {
  if (!everManaged.has(startup) || isExiting()) return
  release(startup)
  if (code !== 0) process.exitCode = code
  if (managed.size === 0) await exit(Number(process.exitCode ?? 0))
}

export async function exit(code: number): Promise<never> {
  const flushed = (stream: NodeJS.WriteStream): Promise<unknown> => new Promise((resolve) => stream.write('', resolve))
  await Promise.all([flushed(process.stdout), flushed(process.stderr)])
  return process.exit(code)
}

function onBeforeExit(): void {
  for (const onIdle of managed.values()) onIdle()
}

async function onSignal(): Promise<void> {
  if (firstSignalAt !== undefined) {
    if (performance.now() - firstSignalAt > ECHO_WINDOW_MILLIS) process.exit(1)
    return
  }
  await closeAndExit(0)
}

/** Node would print the error with all of its fields, secrets included, and close nothing. */
async function onCrash(error: unknown): Promise<void> {
  // With a handler of the application's own, the decision is that handler's.
  if (process.listenerCount(CRASH) > 1) return
  // Nobody reads the output any more, as after `| head`, so logging this would only raise it again.
  if (isExiting() && Object(error).code === 'EPIPE') return
  for (const startup of managed.keys()) startup.logCrash(error)
  if (!isExiting()) await closeAndExit(1)
}

async function closeAndExit(code: number): Promise<void> {
  firstSignalAt = performance.now()
  const applications = [...managed.keys()].flatMap(({ application }) => application ?? [])
  const results = await Promise.allSettled(applications.map((application) => application.close()))
  const hasFailed = results.some(({ status }) => status === 'rejected')
  await exit(hasFailed ? 1 : Math.max(code, ...applications.map(({ exitCode }) => exitCode)))
}
