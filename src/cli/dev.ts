import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { KERNEL_ROOT } from '../bootstrap/package-json.js'
import { type Command, parseArguments } from './command.js'
import { currentProject } from './project.js'

const POLL_MILLIS = 200
const GRACE_MILLIS = 5000
const ROOT_FILE = /^(\.env|.*\.(ya?ml|properties)|package\.json|tsconfig\.json)$/i

export const dev: Command = {
  summary: 'Run the application, and restart it when a source or setting changes',
  help: `Usage: vernal dev [--debug] [--key=value…]

Builds and starts the application on loopback, and does so again whenever src/ or the configuration changes.`,

  async run(args): Promise<number> {
    const { options, settings } = parseArguments(args, { debug: { type: 'boolean' } }, { takesSettings: true })
    const { root, entry } = currentProject()
    const env = { SERVER_ADDRESS: '127.0.0.1', ...process.env }
    const node = (...nodeArgs: string[]): ChildProcess =>
      spawn(process.execPath, nodeArgs, { cwd: root, env, stdio: 'inherit' })
    let stopped = false
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => {
        stopped = true
      })
    }

    while (!stopped) {
      const before = snapshot(root)
      const [buildCode] = await once(node(join(KERNEL_ROOT, 'bin/vernal.js'), 'build', '--if-needed'), 'exit')
      const application =
        buildCode === 0 && !stopped ? node(entry, ...settings, ...(options.debug ? ['--debug'] : [])) : undefined
      const sayWaiting = (): void => console.error('Waiting for a change…')
      if (application) application.once('exit', sayWaiting)
      else sayWaiting()
      while (!stopped && snapshot(root) === before) await sleep(POLL_MILLIS)
      if (application) await stop(application.off('exit', sayWaiting))
    }
    return 0
  },
}

/** Polled, because watchers miss editors that save by renaming and folders that are mounted into a container. */
function snapshot(root: string): string {
  const below = (folder: string): string[] =>
    existsSync(join(root, folder))
      ? readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name))
      : []
  const files = [
    ...below('src').filter((name) => /\.([cm]?[jt]s|json)$/.test(name)),
    ...[...below('config'), ...below('resources')].filter((name) => /\.(ya?ml|properties)$/i.test(name)),
    ...readdirSync(root).filter((name) => ROOT_FILE.test(name)),
  ]
  return files.map((name) => `${name} ${statSync(join(root, name), { throwIfNoEntry: false })?.mtimeMs}`).join('\n')
}

async function stop(child: ChildProcess): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return
  const timer = setTimeout(() => child.kill('SIGKILL'), GRACE_MILLIS)
  child.kill('SIGTERM')
  await once(child, 'exit')
  clearTimeout(timer)
}
