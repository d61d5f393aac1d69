import { StartupError } from 'vernal'
import { type HistoryRow, repairAdvice } from './history.js'
import type { Migration } from './migration.js'
import { compareVersions } from './version.js'

export interface Plan {
  readonly pending: readonly Migration[]
  /** Applied versions above all of ours, as an old instance sees during a rolling upgrade. */
  readonly future: readonly string[]
}

/** Compares the files, lowest first, with the history. Throws a report wherever they disagree. */
export function plan(
  migrations: readonly Migration[],
  rows: readonly HistoryRow[],
  table: string,
  allowsOutOfOrder: boolean,
): Plan {
  const files = new Map(migrations.map((migration) => [migration.version, migration]))
  const applied = rows.filter(({ state }) => state !== 'baseline').sort((a, b) => compareVersions(a.version, b.version))
  const isFuture = ({ version }: HistoryRow): boolean => compareVersions(version, migrations.at(-1)?.version ?? '0') > 0
  for (const row of applied) {
    const file = files.get(row.version)
    if (row.state === 'started') throw unfinished(row, file, table)
    if (!file && !isFuture(row)) throw missing(row)
    if (file && file.checksum !== row.checksum) throw changed(row, file, table)
  }

  const baseline = rows.find(({ state }) => state === 'baseline')
  const done = new Set(applied.map(({ version }) => version))
  const pending = migrations.filter(
    ({ version }) => !done.has(version) && (!baseline || compareVersions(version, baseline.version) > 0),
  )
  const [next, latest] = [pending[0], applied.at(-1)]
  if (next && latest && !allowsOutOfOrder && compareVersions(next.version, latest.version) < 0)
    throw outOfOrder(next, latest)
  return { pending, future: applied.filter(isFuture).map(({ version }) => version) }
}

/** Those of the pending migrations that `target` lets through. */
export function upToTarget(
  pending: readonly Migration[],
  target: string,
  all: readonly Migration[],
  rows: readonly HistoryRow[],
): readonly Migration[] {
  const word = target.toLowerCase()
  if (word === 'latest') return pending
  if (word === 'next') return pending.slice(0, 1)
  const current =
    rows
      .map(({ version }) => version)
      .sort(compareVersions)
      .at(-1) ?? '0'
  const limit = word === 'current' ? current : target.replace(/\?$/, '')
  const isKnown = [...all, ...rows].some(({ version }) => compareVersions(version, limit) === 0)
  if (isKnown || limit !== target) return pending.filter(({ version }) => compareVersions(version, limit) <= 0)
  throw new StartupError({
    code: 'MIGRATION_MISSING',
    problem: `vernal.sql.migration.target is ${target}, and no migration has that version.`,
    fix: `Correct it, or write ${target}? to apply whatever is below it.`,
  })
}

function unfinished(row: HistoryRow, file: Migration | undefined, table: string): StartupError {
  return new StartupError({
    code: 'MIGRATION_FAILED',
    problem: `${row.script} was started at ${row.installed_on} and did not finish. Part of it may be in the database.`,
    place: file?.script.label,
    fix: `${repairAdvice(table, row.version)}\nIf all of it is in the database, set that row's state to 'applied' instead.`,
  })
}

function missing({ script, installed_on }: HistoryRow): StartupError {
  return new StartupError({
    code: 'MIGRATION_MISSING',
    problem: `${script} was applied at ${installed_on}, and there is no file with its version now.`,
    fix: 'Put the file back, or check vernal.sql.migration.locations and that this is the right database.',
  })
}

function changed(row: HistoryRow, { fileName, checksum, script }: Migration, table: string): StartupError {
  return new StartupError({
    code: 'MIGRATION_CHANGED',
    problem: `${fileName} has changed since it was applied at ${row.installed_on}.`,
    place: script.label,
    fix: `Restore the file, and make the change in a new migration. If the database needs no change, run:\nupdate ${table} set checksum = '${checksum}' where version = '${row.version}'`,
  })
}

function outOfOrder({ fileName, script }: Migration, latest: HistoryRow): StartupError {
  return new StartupError({
    code: 'MIGRATION_OUT_OF_ORDER',
    problem: `${fileName} has not been applied, and the later ${latest.script} has.`,
    place: script.label,
    fix: `Give it a version above ${latest.version}, or set vernal.sql.migration.out-of-order=true.`,
  })
}
