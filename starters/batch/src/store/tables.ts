import { DataAccessError, type DatabaseVendor, type Kysely, sql, type TransactionTemplate } from '@vernal/starter-sql'
import { JobLaunchError, messageOf } from '../errors.js'

/** The version of both tables' rows, the JSON in `steps` included. */
export const FORMAT = 1

export interface Tables {
  vernal_batch_lock: { job: string; format: number; owner: string; expires: number }
  vernal_batch_instance: {
    job: string
    instance: string
    format: number
    parameters: string
    status: 'STARTED' | 'COMPLETED' | 'FAILED' | 'STOPPED'
    owner: string
    revision: number
    steps: string
  }
}

/** The sql starter's database, without the application's plugins, which might rename our columns. */
export interface Database {
  readonly db: Kysely<Tables>
  readonly vendor: DatabaseVendor
  readonly transactions: TransactionTemplate
}

const COLUMNS: Readonly<Record<keyof Tables, string>> = {
  vernal_batch_lock:
    'job varchar(100) not null primary key, format integer not null, owner varchar(36) not null, expires bigint not null',
  vernal_batch_instance: `job varchar(100) not null, instance varchar(64) not null, format integer not null,
    parameters text not null, status varchar(10) not null, owner varchar(36) not null, revision bigint not null,
    steps text not null, primary key (job, instance)`,
}

/** Looks before it creates, since even `if not exists` needs the right to create tables. */
export async function prepareTables(db: Kysely<Tables>, mayCreate: boolean): Promise<void> {
  for (const [table, columns] of Object.entries(COLUMNS)) {
    const attempt = (statement: string): Promise<unknown> =>
      sql
        .raw(statement)
        .execute(db)
        .then(
          () => undefined,
          (error: unknown) => error,
        )
    const look = `select format from ${table} where 1 = 0`
    let cause = await attempt(look)
    if (cause instanceof DataAccessError) throw cause
    if (cause && mayCreate) {
      cause = await attempt(`create table if not exists ${table} (${columns})`)
      // Another instance may have created it at the same moment.
      if (cause && !(await attempt(look))) continue
    }
    if (!cause) continue
    throw new JobLaunchError(
      {
        code: 'BATCH_TABLES_UNUSABLE',
        problem: `The table ${table} cannot be ${mayCreate ? 'created' : 'read'}: ${messageOf(cause)}.`,
        fix: `Create it in a migration, and let this user read and write it: create table ${table} (${columns.replace(/\s+/g, ' ')})`,
      },
      { cause },
    )
  }
}

export function requireFormat(table: keyof Tables, job: string, format: number): void {
  if (Number(format) === FORMAT) return
  throw new JobLaunchError({
    code: 'BATCH_TABLES_UNUSABLE',
    problem: `The row of the job ${job} in ${table} is in format ${format}, and this release reads only format ${FORMAT}.`,
    fix: 'Run the job with the newer release of @vernal/starter-batch that wrote it.',
  })
}
