import {
  type DataAccessError,
  DatabaseUnavailableError,
  DeadlockError,
  DuplicateKeyError,
  ForeignKeyViolationError,
  NotNullViolationError,
  QueryTimeoutError,
} from './data-access-errors.js'
import { codeOf, messageOf } from './driver-errors.js'

/** PostgreSQL's SQLSTATE, MySQL's number (MariaDB and MySQL name some differently), or SQLite's or Node's code. */
const CLASSES: readonly (readonly [typeof DataAccessError, RegExp])[] = [
  [DuplicateKeyError, /^(23505|1022|1062|1586|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY|ROWID))$/],
  [ForeignKeyViolationError, /^(23503|23001|1216|1217|1451|1452|SQLITE_CONSTRAINT_FOREIGNKEY)$/],
  [NotNullViolationError, /^(23502|1048|1364|SQLITE_CONSTRAINT_NOTNULL)$/],
  [DeadlockError, /^(40P01|40001|1213|1020|SQLITE_BUSY_SNAPSHOT)$/],
  [QueryTimeoutError, /^(57014|55P03|1205|1969|3024|3572|SQLITE_BUSY\w*)$/],
  [
    DatabaseUnavailableError,
    /^(0800\d|57P0\d|53300|1040|1053|1927|4031|PROTOCOL_CONNECTION_LOST|ECONN\w+|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH)$/,
  ],
]
/** The drivers give these no code. */
const LOST_CONNECTION = /^(Connection terminated|Client has encountered a connection error|.* is in closed state$)/
/** These quote a row or a statement with its values. */
const REVEALING_FIELDS = ['detail', 'where', 'internalQuery', 'sql']

/** Gives drivers' errors the classes that all databases share. Its methods are for `catch()`, and throw again. */
export class ErrorClassifier {
  readonly #outageStatus: number

  constructor(outageStatus: number) {
    this.#outageStatus = outageStatus
  }

  readonly ofStatement = (error: unknown): never => this.#rethrow(error, classOf(error))

  readonly ofConnecting = (error: unknown): never => this.#rethrow(error, DatabaseUnavailableError)

  #rethrow(error: unknown, type: typeof DataAccessError | undefined): never {
    if (!(error instanceof Error)) throw error
    const hide = (name: string, value: unknown): unknown =>
      Reflect.defineProperty(error, name, { value, enumerable: false, configurable: true, writable: true })
    // They stay readable, but a logger no longer finds them.
    for (const field of REVEALING_FIELDS) if (Object.hasOwn(error, field)) hide(field, Reflect.get(error, field))
    if (type) hide('constructor', type)
    if (error instanceof DatabaseUnavailableError || error instanceof QueryTimeoutError) {
      // The convention of http-errors, which Fastify and the web starter follow.
      hide('statusCode', this.#outageStatus)
      hide('expose', false)
    }
    throw error
  }
}

function classOf(error: unknown): typeof DataAccessError | undefined {
  const { errno, sqlState } = Object(error)
  const code = sqlState === undefined ? codeOf(error) : String(errno)
  // SQLite enforces `on delete restrict` by a trigger of its own.
  if (code === 'SQLITE_CONSTRAINT_TRIGGER' && messageOf(error).startsWith('FOREIGN KEY'))
    return ForeignKeyViolationError
  if (code === '' && LOST_CONNECTION.test(messageOf(error))) return DatabaseUnavailableError
  return CLASSES.find(([, codes]) => codes.test(code))?.[0]
}
