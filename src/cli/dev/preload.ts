// Runs in the application's process, before its entry file, when `vernal dev` has started it.
import { useDevelopmentDefaults } from '../../bootstrap/development.js'

const GRACE_MILLIS = 2000

useDevelopmentDefaults()

// The channel closes however `vernal dev` ends, even by SIGKILL.
function leave(): void {
  setTimeout(() => process.kill(process.pid, 'SIGKILL'), GRACE_MILLIS).unref()
  process.kill(process.pid, 'SIGTERM')
}

// Worker threads, and processes that the application forks, would inherit this file.
process.execArgv = process.execArgv.filter((flag) => flag !== `--import=${import.meta.url}`)
if (process.channel) {
  process.once('disconnect', leave)
  process.channel.unref()
}
