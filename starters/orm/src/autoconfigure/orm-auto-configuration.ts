import {
  DataSource,
  Kysely,
  SchemaGenerator,
  SqlAutoConfiguration,
  TransactionTemplate,
  vendorOfUrl,
} from '@vernal/starter-sql'
import { CompiledQuery } from 'kysely'
import { EntityManager } from 'typeorm'
import {
  Application,
  AutoConfiguration,
  Bean,
  ConditionalOnBean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  Configuration,
  EnableConfigurationProperties,
  Environment,
  Import,
  Lazy,
  LoggerFactory,
  StartupError,
} from 'vernal'
import type { Connection } from '../engine/driver.js'
import { Engine, EntityModel } from '../engine/engine.js'
import { brokenPromises } from '../engine/fetch-plan.js'
import { forgottenColumns } from '../engine/forgotten-columns.js'
import { isEntity } from '../mapping/relations.js'
import { isRepository, RepositoryExplainer } from '../repositories/repository-explainer.js'
import { entityOf, RepositoryFactory } from '../repositories/repository-factory.js'
import { EntitySchema } from '../schema/entity-schema.js'
import { OrmProperties } from './orm-properties.js'
import { PageableProperties, SortProperties } from './paging-properties.js'

@Configuration()
@ConditionalOnWebApplication()
@ConditionalOnClass('@vernal/starter-web')
@EnableConfigurationProperties(PageableProperties, SortProperties)
@Import(async () => (await import('./web-configuration.js')).OrmWebConfiguration)
class OrmWebSwitch {}

/** Implements the application's repositories with TypeORM, on the connections of the sql starter. */
@AutoConfiguration({ after: [SqlAutoConfiguration] })
@ConditionalOnBean(DataSource)
@EnableConfigurationProperties(OrmProperties)
@Import(OrmWebSwitch)
export class OrmAutoConfiguration {
  /** The entities that are scanned or listed, and those of the repositories. */
  @Bean()
  entityModel({ classes, beans }: Application, { naming }: OrmProperties): EntityModel {
    const ofRepositories = beans
      .map(({ type }) => type)
      .filter(isRepository)
      .map(entityOf)
    return new EntityModel([...classes.filter(isEntity), ...ofRepositories], !/as-written|StandardImpl/.test(naming))
  }

  @Bean()
  @ConditionalOnMissingBean(SchemaGenerator)
  entitySchema(
    model: EntityModel,
    dataSource: DataSource,
    properties: OrmProperties,
    loggers: LoggerFactory,
  ): EntitySchema {
    const { ddlAuto, generateDdl, deferDatasourceInitialization } = properties
    const settings = {
      mode: ddlAuto ?? (generateDdl ? 'update' : undefined),
      precedesScripts: deferDatasourceInitialization,
    }
    return new EntitySchema(model, dataSource, settings, loggers.getLogger('vernal.orm'))
  }

  @Bean()
  ormEngine(
    model: EntityModel,
    dataSource: DataSource,
    kysely: Kysely<unknown>,
    transactions: TransactionTemplate,
    { showSql }: OrmProperties,
    loggers: LoggerFactory,
  ): Engine {
    if (!dataSource.hasPortableValues && !model.isEmpty) throw unportable()
    const logger = loggers.getLogger('vernal.orm')
    // A plugin would rename the columns that TypeORM looks for.
    const db = kysely.getExecutor().plugins.length > 0 ? kysely.withoutPlugins() : kysely
    const connection: Connection = {
      isInTransaction: () => transactions.isActive(),
      send(sql, parameters) {
        if (showSql) logger.info(sql)
        return db.executeQuery(CompiledQuery.raw(sql, parameters as unknown[]))
      },
    }
    const engine = model.on(dataSource.vendor, connection, transactions)
    const entities = engine.source.entityMetadatas
    for (const warning of [...brokenPromises(entities), ...forgottenColumns(entities)]) logger.warn(warning)
    return engine
  }

  @Bean()
  repositoryFactory(engine: Engine): RepositoryFactory {
    return new RepositoryFactory(engine)
  }

  @Bean({ destroyMethod: false })
  entityManager({ source }: Engine): EntityManager {
    return source.manager
  }

  /** It goes by the URL, since a `DataSource` would connect. */
  @Bean()
  @Lazy()
  repositoryExplainer(model: EntityModel, environment: Environment): RepositoryExplainer {
    return new RepositoryExplainer(() =>
      model.unconnected(vendorOfUrl(environment.get('vernal.datasource.url') ?? '') ?? 'sqlite'),
    )
  }
}

function unportable(): StartupError {
  return new StartupError({
    code: 'INVALID_ENTITY',
    problem:
      'Entities need the same values from every database, with dates in UTC, and the data source gives those of its driver.',
    fix: 'Use edition 2, or set vernal.datasource.values=portable and vernal.datasource.time-zone=utc. A DataSource of your own says so in hasPortableValues.',
  })
}
