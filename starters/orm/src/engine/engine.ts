import type { DatabaseVendor } from '@vernal/starter-sql'
import type { DataSource } from 'typeorm'
import type { Class } from 'vernal'
import { Naming } from '../mapping/naming.js'
import { type Connection, connectedTo } from './driver.js'
import { joinTransactions, type Transactions } from './entity-manager.js'
import { addEntities } from './model.js'

/** An application's entities, before any database is known. */
export class EntityModel {
  readonly #classes: readonly Class[]
  readonly #naming: Naming

  constructor(classes: readonly Class[], isSnakeCase: boolean) {
    this.#classes = classes
    this.#naming = new Naming(isSnakeCase)
  }

  get isEmpty(): boolean {
    return this.#classes.length === 0
  }

  on(vendor: DatabaseVendor, connection: Connection, transactions: Transactions): Engine {
    const source = connectedTo(connection, vendor, this.#naming)
    addEntities(source, this.#classes, vendor)
    joinTransactions(source, transactions)
    return new Engine(vendor, source, connection, transactions)
  }

  /** One that can write statements, and not send them. */
  unconnected(vendor: DatabaseVendor): Engine {
    const refuse = (): Promise<never> => Promise.reject(new Error('There is no connection.'))
    return this.on(
      vendor,
      { send: refuse, isInTransaction: () => false },
      { execute: refuse, onRollback: () => undefined },
    )
  }
}

/** TypeORM with an application's entities, on one database. */
export class Engine {
  constructor(
    readonly vendor: DatabaseVendor,
    readonly source: DataSource,
    readonly connection: Connection,
    readonly transactions: Transactions,
  ) {}
}
