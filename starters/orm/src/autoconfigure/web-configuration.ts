import { Bean, Configuration, InjectProvider, ObjectProvider } from 'vernal'
import { RepositoryFactory } from '../repositories/repository-factory.js'
import { EntityConverter } from '../web/entity-converter.js'
import { PagingResolver } from '../web/paging-resolver.js'
import { PageableProperties, SortProperties } from './paging-properties.js'

/** Its module needs the web starter. */
@Configuration()
export class OrmWebConfiguration {
  @Bean()
  pagingResolver(pageable: PageableProperties, sort: SortProperties): PagingResolver {
    return new PagingResolver({ ...pageable, ...sort })
  }

  @Bean()
  entityConverter(@InjectProvider(RepositoryFactory) factory: ObjectProvider<RepositoryFactory>): EntityConverter {
    return new EntityConverter((entity) => factory.get().storeOf(entity))
  }
}
