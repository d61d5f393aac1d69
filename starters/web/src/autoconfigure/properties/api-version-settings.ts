import { Property } from 'vernal'
import { checkVersion } from '../../routing/version-number.js'

class VersionSources {
  @Property({ pattern: /^[\w.-]*$/, doc: 'The request header that names the API version.' })
  header?: string

  @Property({ doc: 'The query parameter that names it.' })
  queryParameter?: string

  @Property({ format: 'nat', doc: 'The segment of the path that names it, counted from 0 below the context path.' })
  pathSegment?: number

  @Property({
    type: { map: String },
    doc: 'For a media type, its parameter that names it in Accept or Content-Type, as in `"[application/json]": version`.',
  })
  mediaTypeParameter: Record<string, string> = {}
}

export class VersioningSettings {
  @Property({
    doc: 'Whether a request for a path with versions must name one. By default, if there is no default version.',
  })
  required?: boolean

  @Property({
    validate: (text: string) => (text ? checkVersion(text) : undefined),
    doc: 'The version of a request that names none.',
  })
  default?: string

  @Property({
    type: [String],
    validate: (versions: string[]) => versions.map(checkVersion).find(Boolean),
    doc: 'Versions that a request may name.',
  })
  supported: string[] = []

  @Property({ doc: 'Whether the versions that mappings name are supported as well.' })
  detectSupported: boolean = true

  use = new VersionSources()
}
