import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { freePort } from './ports.js'
import { locate, ON_PATH } from './programs.js'
import { sharedFolder } from './shared.js'
import { tether } from './tether.js'

const DEBIAN_POSTGRES = '/usr/lib/postgresql'
const folders = [
  // Before the PATH, where Debian has wrappers that start Perl for each call.
  ...(existsSync(DEBIAN_POSTGRES)
    ? readdirSync(DEBIAN_POSTGRES).map((each) => join(DEBIAN_POSTGRES, each, 'bin'))
    : []),
  // Debian's wrappers of these switch to the user rabbitmq, and use the machine's own data.
  '/usr/lib/rabbitmq/bin',
  ...ON_PATH,
  '/usr/sbin',
]
const isRoot = process.getuid?.() === 0

export function binary(name) {
  const path = locate(name, folders)
  if (!path) throw new Error(`${name} is not installed`)
  return path
}

/** Test options that skip where a server is not installed. In CI nothing is skipped, so the test fails there. */
export function needs(...names) {
  const missing = names.filter((name) => !locate(name, folders))
  return { skip: missing.length > 0 && !process.env.CI && `not installed: ${missing.join(', ')}` }
}

export const NEEDS_POSTGRES = needs('postgres')
export const NEEDS_MARIADB = needs('mariadbd')
export const NEEDS_REDIS = needs('redis-server')
export const NEEDS_POSTGRES_AND_REDIS = needs('postgres', 'redis-server')

const leftovers = []
process.on('exit', () => {
  for (const remove of leftovers.reverse()) remove()
})

export function dataFolder(owner = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'vernal-service-'))
  if (owner.uid) chownSync(folder, owner.uid, owner.gid)
  leftovers.push(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
  return folder
}

/** A new folder whose `data` is a copy of what `initialise` has made, once in a run. */
function initialisedFolder(name, initialise, owner) {
  const original = sharedFolder(name, (draft) => {
    const scratch = dataFolder(owner)
    initialise(scratch)
    renameSync(join(scratch, 'data'), join(draft, 'data'))
  })
  const folder = dataFolder(owner)
  // Unlike cpSync, this keeps the owner.
  execFileSync('cp', ['-Rp', join(original, 'data'), folder])
  return folder
}

/** A server that can be stopped, frozen, and started again on the same port with the same data. It ends with the process. */
export async function service({ command, args, ready, stopSignal = 'SIGTERM', options, env, ...details }) {
  let child
  const isRunning = () => child?.exitCode === null && child.signalCode === null
  // PostgreSQL gives each of its children a session of its own, so a process group would miss them.
  const signalAll = (signal) => {
    const children = execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' })
      .split('\n')
      .map((line) => line.trim().split(/\s+/).map(Number))
      .filter(([, parent]) => parent === child.pid)
    for (const [pid] of [[child.pid], ...children]) {
      try {
        process.kill(pid, signal)
      } catch {
        // It has ended meanwhile.
      }
    }
  }
  async function start() {
    child = spawn(binary(command), args, {
      ...options,
      env: { ...process.env, TZ: 'UTC', ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    })
    tether(child)
    let output = ''
    await new Promise((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (text) => {
          output = output.slice(-4000) + text
          if (ready.test(output)) resolve()
        })
      }
      child.once('exit', () => reject(new Error(`${command} did not start:\n${output}`)))
    })
    for (const handle of [child, child.stdout, child.stderr]) handle.unref()
  }
  async function stop() {
    if (!isRunning()) return
    child.ref()
    signalAll('SIGCONT')
    child.kill(stopSignal)
    await once(child, 'exit')
  }
  /** A thread runs on until it is told, which on a busy machine is long enough to answer a query. */
  function freeze() {
    signalAll('SIGSTOP')
    const states = () => execFileSync('ps', ['-L', '-o', 'stat=', '-p', `${child.pid}`], { encoding: 'utf8' })
    for (let attempt = 0; attempt < 200 && /^[^T\s]/m.test(states()); attempt++);
  }
  leftovers.push(() => isRunning() && signalAll('SIGKILL'))
  await start()
  async function kill() {
    child.ref()
    signalAll('SIGKILL')
    await once(child, 'exit')
  }
  return { ...details, start, stop, kill, freeze, thaw: () => signalAll('SIGCONT') }
}

/** `newDatabase()` gives the URL of an empty database, with the user and password in it. */
export async function startPostgres() {
  // PostgreSQL refuses to run as root.
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']))
  const owner = isRoot ? { uid: idOf('-u'), gid: idOf('-g') } : {}
  const password = 'pg-test-password'
  function initialise(cwd) {
    const layout = ['-U', 'vernal', '-E', 'UTF8', '--no-locale', '--no-sync', '--wal-segsize=1']
    const login = ['--auth-host=scram-sha-256', '--auth-local=trust', '--pwfile=password']
    execFileSync('sh', ['-c', 'echo "$0" > password', password], { ...owner, cwd })
    execFileSync(binary('initdb'), ['-D', 'data', ...layout, ...login], { ...owner, cwd })
  }
  const cwd = initialisedFolder('postgres', initialise, owner)
  const port = await freePort()
  // Version 15 began to write each new database to the log, which takes twice as long.
  const strategy = execFileSync(binary('createdb'), ['--help']).includes('--strategy') ? ['--strategy=file_copy'] : []
  let databases = 0
  return service({
    command: 'postgres',
    args: ['-D', join(cwd, 'data'), '-p', `${port}`, '-h', '127.0.0.1', '-k', cwd, '-F'],
    ready: /ready to accept connections/,
    stopSignal: 'SIGINT',
    options: { ...owner, cwd },
    port,
    password,
    newDatabase() {
      const name = `test${++databases}`
      execFileSync(binary('createdb'), ['-h', cwd, '-p', `${port}`, '-U', 'vernal', ...strategy, name])
      return `postgres://vernal:${password}@127.0.0.1:${port}/${name}`
    },
  })
}

/** As `startPostgres`. */
export async function startMariaDb() {
  // A server that starts deletes the temporary tables in its tmpdir, whoever they belong to.
  const common = (folder) => [
    '--no-defaults',
    `--datadir=${join(folder, 'data')}`,
    `--tmpdir=${folder}`,
    '--innodb-log-file-size=8M',
    // As PostgreSQL's -F: no test cuts the power, so none needs to wait for the disk.
    '--innodb-flush-log-at-trx-commit=2',
    '--debug-no-sync',
    ...(isRoot ? ['--user=root'] : []),
  ]
  const layout = ['--auth-root-authentication-method=normal', '--skip-test-db']
  const folder = initialisedFolder('mariadb', (scratch) =>
    execFileSync(binary('mariadb-install-db'), [...common(scratch), ...layout]),
  )
  const [port, password] = [await freePort(), 'maria-test-password']
  const socket = `--socket=${join(folder, 'socket')}`
  const execute = (sql) => execFileSync(binary('mariadb'), ['--no-defaults', socket, '-uroot', '-e', sql])
  let databases = 0
  const server = await service({
    command: 'mariadbd',
    args: [...common(folder), socket, `--port=${port}`, '--bind-address=127.0.0.1', '--skip-name-resolve'],
    ready: /ready for connections/,
    port,
    password,
    newDatabase() {
      const name = `test${++databases}`
      execute(`create database ${name} character set utf8mb4`)
      return `mysql://vernal:${password}@127.0.0.1:${port}/${name}`
    },
  })
  execute(`grant all on *.* to vernal@'%' identified by '${password}'`)
  return server
}

/** What it holds survives `stop()` and `start()`. */
export async function startRedis(...args) {
  const port = await freePort()
  return service({
    command: 'redis-server',
    args: ['--port', `${port}`, '--bind', '127.0.0.1', '--dir', dataFolder(), '--save', '3600', '1', ...args],
    ready: /Ready to accept connections/,
    port,
    url: `redis://127.0.0.1:${port}`,
  })
}
