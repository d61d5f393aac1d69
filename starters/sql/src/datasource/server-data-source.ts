import type { ValueRules } from '../values/parameter-binder.js'
import { DataSource } from './data-source.js'
import type { DataSourceProperties } from './data-source-properties.js'

/** One of our own data sources for a server. */
export abstract class ServerDataSource extends DataSource {
  readonly properties: DataSourceProperties
  /** Whether the URL names UTC, in which case the process's zone has never counted. */
  readonly isUrlInUtc: boolean = false

  constructor(properties: DataSourceProperties) {
    super()
    this.properties = properties
  }

  override get hasPortableValues(): boolean {
    return this.properties.values === 'portable' && this.properties.timeZone === 'utc'
  }

  /** Scripts have no parameters, and what reads their history expects the driver's values. */
  protected rulesFor(purpose: 'scripts' | 'queries'): ValueRules {
    const { values, timeZone } = this.properties
    return {
      vendor: this.vendor,
      isPortable: purpose === 'queries' && values === 'portable',
      isUtc: timeZone === 'utc',
    }
  }
}
