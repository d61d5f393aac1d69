import { spawn } from 'node:child_process'

/**
 * Kills a child if this process ends first, even by a signal, which runs no exit handler: the input of a waiting
 * shell closes then. `target` is negative for a process group.
 */
export function tether(child, target = child.pid) {
  if (!child.pid) return
  const shell = spawn('sh', ['-c', 'read _; kill -s KILL -- "$0"', `${target}`], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  })
  for (const handle of [shell, shell.stdin]) handle.unref()
  child.once('close', () => shell.kill('SIGKILL'))
}
