import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('vernal.data.web.pageable')
export class PageableProperties {
  @Property({ format: 'int', min: 1, doc: 'The size of a page where a request names none.' })
  defaultPageSize: number = 20

  @Property({ format: 'int', min: 1, max: 1_000_000, doc: 'A larger size in a request counts as this one.' })
  maxPageSize: number = 2000

  @Property({ doc: 'Whether a request calls the first page 1. The `number` of a `Page` still starts at 0.' })
  oneIndexedParameters: boolean = false

  @Property({ minLength: 1, doc: 'The name of the parameter for the page.' })
  pageParameter: string = 'page'

  @Property({ minLength: 1, doc: 'The name of the parameter for the size.' })
  sizeParameter: string = 'size'
}

@ConfigurationProperties('vernal.data.web.sort')
export class SortProperties {
  @Property({ minLength: 1, doc: 'The name of the parameter for the sort.' })
  sortParameter: string = 'sort'
}
