import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { afterEach } from 'node:test'
import { locate } from './programs.js'
import { checkout, link, sandbox } from './sandbox.js'
import { SHARED, sharedFolder } from './shared.js'
import { tether } from './tether.js'

const running = new Set()
afterEach(() => {
  for (const child of running) process.kill(-child.pid, 'SIGKILL')
  running.clear()
})

/** What `npm test` and the test runner add would change how a child npm or node behaves. */
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig))|NODE_TEST|DEBUG$|INIT_CWD$)/.test(name),
  ),
)

/** Starts a command in a process group of its own, so that nothing it starts outlives the test. */
export function launch(command, args, { cwd, env } = {}) {
  const child = spawn(command, args, { cwd, env: { ...inherited, ...env }, detached: true })
  const result = { child, stdout: '', stderr: '', output: '', code: undefined }
  running.add(child)
  tether(child, -child.pid)
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      result[stream] += text
      result.output += text
      child.emit('progress')
    })
  }
  result.ended = once(child, 'close').then(([code, signal]) => {
    running.delete(child)
    result.code = code ?? signal
    child.emit('progress')
    return result
  })
  /** Waits for output that comes after what earlier calls have matched. */
  let seen = 0
  result.waitFor = async (pattern) => {
    for (;;) {
      const match = pattern.exec(result.output.slice(seen))
      if (match) {
        seen += match.index + match[0].length
        return match
      }
      assert.equal(result.code, undefined, `ended before printing ${pattern}:\n${result.output}`)
      await once(child, 'progress', { signal: AbortSignal.timeout(120_000) }).catch(() =>
        assert.fail(`no ${pattern} in:\n${result.output}`),
      )
    }
  }
  result.stop = (signal = 'SIGTERM') => {
    process.kill(-child.pid, signal)
    return result.ended
  }
  return result
}

export async function succeed(command, args, options) {
  const result = await launch(command, args, options).ended
  assert.equal(result.code, 0, `${command} ${args.join(' ')}\n${result.output}`)
  return result
}

/** A folder for the PATH, whose npm is the real one, except that scaffolds share the tarballs of our packages. */
const sharingNpm = sharedFolder('npm', (folder) => {
  const quoted = (path) => `'${path.replaceAll("'", `'\\''`)}'`
  const [node, packOnce, npm] = [process.execPath, join(import.meta.dirname, 'pack-once.js'), `${locate('npm')}`].map(
    quoted,
  )
  const script = `#!/bin/sh
[ "$*" = 'pack --loglevel=error' ] && SUITE_SHARED_FOLDER=${quoted(SHARED)} exec ${node} ${packOnce} ${npm} "$@"
exec ${npm} "$@"
`
  writeFileSync(join(folder, 'npm'), script, { mode: 0o755 })
})

/** Variables for a real package manager, and for the application that it starts. */
export const INSTALLING = {
  PATH: sharingNpm + delimiter + process.env.PATH,
  NODE_EXTRA_CA_CERTS: process.env.SUITE_EXTRA_CA_CERTS ?? process.env.NODE_EXTRA_CA_CERTS,
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  SERVER_ADDRESS: '127.0.0.1',
}

export const MAIN = "import { run } from 'vernal'\nawait run({ scan: import.meta.dirname })\n"

/** An application folder whose `src/` has been compiled by tsc, as a user's would be. */
export async function compiled(files, packages = []) {
  const compilerOptions = { noCheck: true, declaration: false }
  const tsconfig = { extends: join(checkout, 'tsconfig.base.json'), compilerOptions }
  const root = sandbox({ 'src/main.ts': MAIN, 'tsconfig.json': tsconfig, ...files }, packages)
  for (const name of ['@types/node', 'typescript']) link(root, name)
  await succeed(process.execPath, [join(root, 'node_modules/typescript/bin/tsc')], { cwd: root })
  return root
}

export function launchMain(root, args = [], env = {}) {
  return launch(process.execPath, ['dist/main.js', ...args], { cwd: root, env })
}

export function vernal(cwd, args, env = {}) {
  return launch(process.execPath, [join(checkout, 'bin/vernal.js'), ...args], { cwd, env })
}

export { freePort, occupyPort } from './ports.js'
