import { boot, logs } from '../../../test/support/boot.js'
import { flagsOf } from '../../sql/test/databases.js'

export { eventually } from '../../../test/support/eventually.js'
export { gate } from '../../sql/test/databases.js'

export const TASKS = '@vernal/starter-tasks'
export const WITH_SQL = ['@vernal/starter-sql', 'pg', 'mysql2']

/** `settings` are keys below `vernal.`. */
export function start(components, settings = {}, { packages = [], ...options } = {}) {
  return boot(components, { args: flagsOf(settings), packages: [TASKS, ...packages], ...options })
}

export const logged = (wanted) => logs.filter(({ level }) => level === wanted).map(({ msg }) => msg)

/** Sets the clock that `Date.now()` reads, which goes on running. Gives the function that sets it again. */
export function setClock(t, time) {
  const real = Date.now
  let offset = 0
  t.mock.method(Date, 'now', () => real() + offset)
  const set = (next) => {
    offset = Date.parse(next) - real()
  }
  set(time)
  return set
}
