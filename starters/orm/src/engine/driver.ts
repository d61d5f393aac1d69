// TypeORM has no way to share a pool or a transaction, and its SQLite driver takes only a synchronous library. So this
// folder replaces some of its internals, which is why the starter is tied to one minor version.
import type { DatabaseVendor } from '@vernal/starter-sql'
import type { QueryResult as Rows } from 'kysely'
import {
  DataSource,
  type DataSourceOptions,
  type NamingStrategyInterface,
  QueryResult,
  type QueryRunner,
} from 'typeorm'
import { BetterSqlite3QueryRunner } from 'typeorm/driver/better-sqlite3/BetterSqlite3QueryRunner.js'
import { MysqlQueryRunner } from 'typeorm/driver/mysql/MysqlQueryRunner.js'
import { PostgresQueryRunner } from 'typeorm/driver/postgres/PostgresQueryRunner.js'
import { toPositional } from './named-parameters.js'

/** Where statements go. */
export interface Connection {
  send(sql: string, parameters: readonly unknown[]): Promise<Rows<Record<string, unknown>>>
  isInTransaction(): boolean
}

type RunnerClass = new (driver: unknown, mode: 'master') => QueryRunner

/** MariaDB is spoken to as MySQL is, so that both get the same statements. */
const DRIVERS: Readonly<Record<DatabaseVendor, { options: object; runner: unknown; version?: string }>> = {
  postgresql: {
    options: { type: 'postgres', nativeDriver: {}, uuidExtension: 'pgcrypto' },
    runner: PostgresQueryRunner,
    version: '13.0',
  },
  mysql: { options: { type: 'mysql' }, runner: MysqlQueryRunner, version: '8.0.0' },
  sqlite: { options: { type: 'better-sqlite3' }, runner: BetterSqlite3QueryRunner },
}

/** A TypeORM data source that opens no connection of its own. It has no entities yet. */
export function connectedTo(
  connection: Connection,
  vendor: DatabaseVendor,
  namingStrategy: NamingStrategyInterface,
): DataSource {
  const { options, runner, version } = DRIVERS[vendor]
  const common = { driver: {}, database: 'main', namingStrategy, entitySkipConstructor: true }
  const source = new DataSource({ ...options, ...common } as DataSourceOptions)
  const { driver } = source
  const Runner = runnerFor(runner as RunnerClass, connection, vendor)
  Object.assign(driver, {
    version,
    isGeneratedColumnsSupported: true,
    cteCapabilities: { ...driver.cteCapabilities, enabled: true },
    createQueryRunner: () => new Runner(driver, 'master'),
    // Then a table needs no default for its id.
    isUUIDGenerationSupported: () => false,
    disconnect: async () => undefined,
    ...(vendor === 'sqlite' && { escapeQueryWithParameters: toPositional }),
  })
  return Object.assign(source, { isInitialized: true })
}

function runnerFor(Base: RunnerClass, connection: Connection, vendor: DatabaseVendor): RunnerClass {
  class Runner extends Base {}
  Object.assign(Runner.prototype, {
    connect: async () => undefined,
    release: async () => undefined,
    startTransaction: () =>
      Promise.reject(new Error("Begin a transaction with @Transactional() or the EntityManager's transaction().")),
    stream: () =>
      Promise.reject(new Error("Entities cannot be streamed. Read them by pages, or use Kysely's stream().")),
    async query(sql: string, parameters: readonly unknown[] = [], isStructured: boolean = false): Promise<unknown> {
      const { rows, numAffectedRows, insertId } = await connection.send(sql, parameters)
      const result = new QueryResult()
      result.records = rows
      result.affected = numAffectedRows === undefined ? rows.length : Number(numAffectedRows)
      // The forms in which each of TypeORM's drivers looks for a new row's id.
      if (vendor === 'postgresql' || numAffectedRows === undefined) result.raw = rows
      else
        result.raw =
          vendor === 'sqlite' ? exactly(insertId) : { insertId: exactly(insertId), affectedRows: result.affected }
      return isStructured ? result : result.raw
    },
  })
  Object.defineProperty(Runner.prototype, 'isTransactionActive', {
    get: connection.isInTransaction,
    set: () => undefined,
  })
  return Runner
}

function exactly(id: bigint = 0n): number {
  if (Number.isSafeInteger(Number(id))) return Number(id)
  throw new RangeError('The database has generated an id past 2⁵³, which TypeORM would round.')
}

/** Quotes a name that may have a schema in front. */
export function quotePath({ driver }: DataSource, path: string): string {
  return path
    .split('.')
    .map((part) => driver.escape(part))
    .join('.')
}
