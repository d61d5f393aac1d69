import { ConfigurationProperties, DataSize, Property } from 'vernal'

@ConfigurationProperties('vernal.servlet.multipart')
export class MultipartProperties {
  @Property({ doc: 'Whether multipart/form-data is accepted.' })
  enabled: boolean = true

  @Property({ doc: 'The largest uploaded file; -1 for no limit.' })
  maxFileSize: DataSize = DataSize.ofMegabytes(1)

  @Property({ doc: 'The largest multipart request; -1 for no limit.' })
  maxRequestSize: DataSize = DataSize.ofMegabytes(10)

  @Property({ doc: "The folder for temporary files. By default the system's." })
  location?: string
}
