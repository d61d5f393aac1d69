import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm'
import { RelationIdLoader } from 'typeorm/query-builder/relation-id/RelationIdLoader.js'
import { RelationIdMetadataToAttributeTransformer } from 'typeorm/query-builder/relation-id/RelationIdMetadataToAttributeTransformer.js'
import { RawSqlResultsToEntityTransformer } from 'typeorm/query-builder/transformer/RawSqlResultsToEntityTransformer.js'
import type { Window } from '../paging/pageable.js'
import type { Connection } from './driver.js'

type Row = Record<string, unknown>

/** Stands in a query builder for the value that each call has at this index. */
export class Slot {
  constructor(readonly index: number) {}
}

export function limited(sql: string, window: Window | undefined): string {
  return window ? `${sql} LIMIT ${window.limit}${window.offset > 0 ? ` OFFSET ${window.offset}` : ''}` : sql
}

/** A query builder's statement, written once. Writing it is most of what TypeORM spends on a small query. */
export class PreparedSelect {
  readonly #builder: SelectQueryBuilder<ObjectLiteral>
  readonly #connection: Connection
  readonly #sql: string
  readonly #parameters: readonly unknown[]
  readonly #transformer: RawSqlResultsToEntityTransformer

  constructor(builder: SelectQueryBuilder<ObjectLiteral>, connection: Connection) {
    this.#builder = builder
    this.#connection = connection
    new RelationIdMetadataToAttributeTransformer(builder.expressionMap).transform()
    ;[this.#sql, this.#parameters] = builder.getQueryAndParameters()
    this.#transformer = new RawSqlResultsToEntityTransformer(builder.expressionMap, builder.dataSource.driver, [])
  }

  async rows(values: readonly unknown[], window?: Window): Promise<Row[]> {
    const parameters = this.#parameters.map((each) => (each instanceof Slot ? values[each.index] : each))
    return (await this.#connection.send(limited(this.#sql, window), parameters)).rows
  }

  async entities(values: readonly unknown[], window?: Window): Promise<ObjectLiteral[]> {
    const rows = await this.rows(values, window)
    const { expressionMap, dataSource } = this.#builder
    const { mainAlias, relationIdAttributes } = expressionMap
    if (!mainAlias || rows.length === 0) return []
    const runner = dataSource.createQueryRunner()
    const ids =
      relationIdAttributes.length > 0 &&
      (await new RelationIdLoader(dataSource, runner, relationIdAttributes).load(rows))
    const transformer = ids
      ? new RawSqlResultsToEntityTransformer(expressionMap, dataSource.driver, ids)
      : this.#transformer
    const entities = transformer.transform(rows, mainAlias)
    await runner.broadcaster.broadcast('Load', mainAlias.metadata, entities)
    return entities
  }
}
