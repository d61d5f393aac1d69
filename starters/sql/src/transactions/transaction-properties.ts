import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('vernal.sql.transaction')
export class TransactionProperties {
  @Property({
    doc: 'Whether the options of @Transactional() on a class, such as readOnly, hold for the methods that it inherits. `true` in edition 2.',
  })
  optionsCoverInherited: boolean = false
}
