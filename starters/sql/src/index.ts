export {
  CamelCasePlugin,
  type ColumnType,
  type Generated,
  type GeneratedAlways,
  type Insertable,
  Kysely,
  NoResultError,
  type Selectable,
  sql,
  type Updateable,
} from 'kysely'
export { DataSource } from './datasource/data-source.js'
export { vendorOfUrl } from './datasource/database-url.js'
export {
  DataAccessError,
  DatabaseUnavailableError,
  DeadlockError,
  DuplicateKeyError,
  ForeignKeyViolationError,
  NotNullViolationError,
  QueryTimeoutError,
} from './errors/data-access-errors.js'
export { KyselyCustomizer } from './kysely-customizer.js'
export { type ObservedQuery, type QueryEnded, QueryObserver } from './query-observer.js'
export { type SchemaChange, SchemaGenerator, type SchemaSources, type SchemaStep } from './schema-generator.js'
export { SqlAutoConfiguration } from './sql-auto-configuration.js'
export { type TransactionOptions, TransactionTemplate } from './transactions/transaction-template.js'
export { Transactional, TransactionalEventListener } from './transactions/transactional.js'
export { UnexpectedRollbackError } from './transactions/unexpected-rollback-error.js'
export type { DatabaseVendor } from './vendor.js'
