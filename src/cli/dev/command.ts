import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { KERNEL_ROOT } from '../../diagnostics/kernel-root.js'
import { type Command, CommandError, parseArguments } from '../command.js'
import { compile, needsCompiling } from '../compile.js'
import { currentProject, type Project } from '../project.js'
import { snapshotOf } from './changes.js'

const SCRIPTS = join(KERNEL_ROOT, 'dist/cli/dev')
const POLL_MILLIS = 100
const GRACE_MILLIS = 3000
/** The schema waits this long, so as not to slow the start. */
const SCHEMA_DELAY_MILLIS = 1500

export const dev: Command = {
  summary: 'Run the application, and restart it when a source or setting changes',
  help: `Usage: vernal dev [--debug] [--key=value…] [parameter=value…]

Compiles the application and starts it on loopback, and does so again whenever a source, setting or migration changes.
Templates and static files are read afresh for each request, and error pages show everything.

  --debug  Print the settings and the condition report at each start`,

  async run(args): Promise<number> {
    const { options, settings, positionals } = parseArguments(
      args,
      { debug: { type: 'boolean' } },
      { takesSettings: true, maxPositionals: args.length },
    )
    // A batch job's parameters are name=value. Any other word is a mistake, and is refused as in other commands.
    const stray = positionals.find((each) => !/^[^=]+=/.test(each))
    if (stray !== undefined) parseArguments([stray], {})
    await new DevLoop(currentProject(), [...settings, ...positionals, ...(options.debug ? ['--debug'] : [])]).run()
    return 0
  },
}

class DevLoop {
  readonly #project: Project
  readonly #args: readonly string[]
  #children: ChildProcess[] = []
  #isStopped = false
  /** Times alone would miss a source that was saved while the compiler ran. */
  #isStale = false

  constructor(project: Project, args: readonly string[]) {
    this.#project = project
    this.#args = args
  }

  async run(): Promise<void> {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => {
        this.#isStopped = true
      })
    }
    const { root } = this.#project
    while (!this.#isStopped) {
      const before = snapshotOf(root)
      // The old process closes while the compiler works.
      const [outcome] = await Promise.all([this.#build(), this.#stopChildren()])
      if (outcome === 'failed') sayWaiting()
      else if (!this.#isStopped && snapshotOf(root).all === before.all) this.#start()
      const schema = outcome === 'compiled' ? setTimeout(() => this.#refreshSchema(), SCHEMA_DELAY_MILLIS) : undefined
      while (!this.#isStopped && snapshotOf(root).all === before.all) await sleep(POLL_MILLIS)
      clearTimeout(schema)
      this.#isStale ||= snapshotOf(root).sources !== before.sources
      if (!this.#isStopped) console.error('Restarting…')
    }
    await this.#stopChildren()
  }

  async #build(): Promise<'current' | 'compiled' | 'failed'> {
    try {
      if (!this.#isStale && !needsCompiling(this.#project)) return 'current'
      await compile(this.#project)
      this.#isStale = false
      return 'compiled'
    } catch (error) {
      // A package.json that is half edited must not end the watch either.
      console.error(error instanceof CommandError ? error.message : String(error))
      this.#isStale = true
      return 'failed'
    }
  }

  #start(): void {
    const { root, entry } = this.#project
    const flags = ['--enable-source-maps', `--import=${pathToFileURL(join(SCRIPTS, 'preload.js'))}`]
    // A variable outranks the files, since error pages with stack traces must not be on the network.
    const env = { SERVER_ADDRESS: '127.0.0.1', ...process.env }
    const child = spawn(process.execPath, [...flags, entry, ...this.#args], {
      cwd: root,
      env,
      stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    })
    this.#children.push(child.once('exit', () => this.#isStopped || !this.#children.includes(child) || sayWaiting()))
  }

  #refreshSchema(): void {
    const script = join(SCRIPTS, 'after-build.js')
    this.#children.push(
      spawn(process.execPath, [script], { cwd: this.#project.root, stdio: ['ignore', 'ignore', 'inherit'] }),
    )
  }

  async #stopChildren(): Promise<void> {
    const running = this.#children.splice(0).filter((child) => child.exitCode === null && child.signalCode === null)
    const timer = setTimeout(() => running.map((child) => child.kill('SIGKILL')), GRACE_MILLIS)
    await Promise.all(running.map((child) => child.kill('SIGTERM') && once(child, 'exit')))
    clearTimeout(timer)
  }
}

function sayWaiting(): void {
  console.error('Waiting for a change…')
}
