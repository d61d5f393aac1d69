import { type DashboardPanel, Endpoint, type PanelColumn, ReadOperation } from '@vernal/starter-actuator'
import { Kysely, sql } from 'kysely'
import { ConditionalOnMissingBean } from 'vernal'
import type { HistoryRow } from './migrations/history.js'
import { type MigrationRun, Migrator } from './migrations/migrator.js'
import { compareVersions } from './migrations/version.js'

const FILE: PanelColumn = { title: 'File', field: 'script', format: 'code' }
const INSTALLED: PanelColumn = { title: 'Installed', field: 'installedOn', format: 'time' }
const STATE: PanelColumn = { title: 'State', field: 'state', format: 'status' }

const panel: DashboardPanel = {
  title: 'Migrations',
  tables: [
    {
      title: 'Versioned',
      rows: 'versioned',
      columns: [{ title: 'Version', field: 'version' }, FILE, STATE, INSTALLED],
    },
    { title: 'Repeatable', rows: 'repeatable', columns: [FILE, INSTALLED] },
  ],
}

/** Shows the history as the database has it now, and the files that are not in it. */
@Endpoint('migrations', { panel })
@ConditionalOnMissingBean('migrationsEndpoint')
export class MigrationsEndpoint {
  constructor(
    private readonly migrator: Migrator,
    private readonly db: Kysely<unknown>,
  ) {}

  @ReadOperation()
  async migrations(): Promise<object> {
    const run = this.migrator.lastRun
    if (!run) return { versioned: [], repeatable: [] }
    const repeated = run.repeatableTable ? await this.#read(run.schema, run.repeatableTable) : []
    return {
      versioned: versionedOf(run, await this.#read(run.schema, run.table)),
      repeatable: repeated.map(({ script, installed_on }) => ({ script, installedOn: installed_on })),
    }
  }

  /** A customizer's plugins would rename the columns. */
  async #read(schema: string, table: string): Promise<HistoryRow[]> {
    const query = sql<HistoryRow>`select * from ${sql.id(schema, table)} order by script`
    return (await query.execute(this.db.withoutPlugins())).rows
  }
}

function versionedOf({ files }: MigrationRun, rows: readonly HistoryRow[]): object[] {
  const baseline = rows.find(({ state }) => state === 'baseline')?.version
  const recorded = rows.map(({ version, script, state, installed_on }) => ({
    version,
    script,
    state,
    installedOn: installed_on,
  }))
  const others = files.versioned
    .filter(({ version }) => !rows.some((row) => row.version === version))
    .map(({ version, fileName }) => {
      const isCovered = baseline !== undefined && compareVersions(version, baseline) <= 0
      return { version, script: fileName, state: isCovered ? 'below baseline' : 'pending' }
    })
  return [...recorded, ...others].sort((a, b) => compareVersions(a.version, b.version))
}
