import { DataSize, Property } from 'vernal'

export class CompressionSettings {
  @Property({ doc: 'Whether responses are compressed with brotli or gzip, for clients that accept it.' })
  enabled: boolean = false

  @Property({
    type: [String],
    pattern: /^[\w.+-]+\/[\w.*+-]+$/,
    doc: 'The media types to compress. Event streams never are.',
  })
  mimeTypes: string[] = [
    'text/*',
    'application/javascript',
    'application/json',
    'application/*+json',
    'application/xml',
    'image/svg+xml',
  ]

  @Property({ doc: 'Smaller responses are sent as they are.' })
  minResponseSize: DataSize = DataSize.ofKilobytes(2)
}
