import { ConfigurationProperties, Duration, Property } from 'vernal'
import { configuredFormat } from '../../conversion/dates.js'
import { VersioningSettings } from './api-version-settings.js'
import { checkBasePath } from './server-properties.js'

function checkDatePattern(pattern: string): string | undefined {
  try {
    configuredFormat('date', pattern)
    return undefined
  } catch (error) {
    return (error as Error).message
  }
}

class FormatSettings {
  @Property({
    validate: checkDatePattern,
    doc: 'A Java-style pattern for dates, such as `dd/MM/yyyy`. ISO 8601 is accepted besides.',
  })
  date?: string

  @Property({ validate: checkDatePattern, doc: 'A pattern for times of day, such as `HH:mm`.' })
  time?: string

  @Property({ validate: checkDatePattern, doc: 'A pattern for a date with a time.' })
  dateTime?: string
}

class AsyncSettings {
  @Property({
    max: Duration.ofDays(24),
    doc: 'How long an async handler may take before the answer is 503. No limit by default.',
  })
  requestTimeout?: Duration
}

class NegotiationSettings {
  @Property({ doc: 'Whether `?format=json` overrides the Accept header.' })
  favorParameter: boolean = false

  @Property({ doc: 'The name of that parameter.' })
  parameterName: string = 'format'

  @Property({
    type: { map: String },
    pattern: /^[\w.+-]+\/[\w.+-]+$/,
    doc: 'Short names of media types, besides json, xml and html.',
  })
  mediaTypes: Record<string, string> = {}

  @Property({ doc: "Whether a view's whole model is offered as JSON to clients that ask for it." })
  jsonView: boolean = false

  @Property({ doc: 'Whether a request that no view fits gets a 406, and not the first view there is.' })
  notAcceptable: boolean = false
}

class ViewSettings {
  @Property({ doc: 'Where plain view files are. A path that starts with a slash is among the static files.' })
  prefix: string = 'classpath:/templates/'

  @Property({ doc: 'What follows the name of a plain view file.' })
  suffix: string = '.html'
}

class MethodFilter {
  @Property({ doc: 'Whether a posted form may ask for PUT, PATCH or DELETE in a `_method` field.' })
  enabled: boolean = true
}

class HiddenMethodSettings {
  filter = new MethodFilter()
}

class FaviconSettings {
  @Property({ doc: 'Whether /favicon.ico is served from the static locations, whatever the static path pattern.' })
  enabled: boolean = true
}

class ServletSettings {
  @Property({
    validate: checkBasePath,
    doc: 'A path below the context path for controllers and static files. Raw Fastify routes stay outside it.',
  })
  path: string = '/'
}

@ConfigurationProperties('vernal.mvc')
export class WebMvcProperties {
  @Property({ doc: 'The paths under which static files are served.' })
  staticPathPattern: string = '/**'

  @Property({
    enum: ['prefix-error-code', 'postfix-error-code'],
    doc: 'Whether message keys are `code.object.field` or `object.field.code`.',
  })
  messageCodesResolverFormat: 'prefix-error-code' | 'postfix-error-code' = 'prefix-error-code'

  @Property({
    doc: "Whether 0, null, '' or a Buffer from an interceptor's preHandle fails the request. `true` in edition 2.",
  })
  strictPreHandle: boolean = false

  @Property({
    doc: 'Whether a form object is a 404 whenever its `@ModelAttribute` method gives nothing, and not only if the request named a record. `true` in edition 2.',
  })
  strictModelAttributes: boolean = false

  servlet = new ServletSettings()
  apiversion = new VersioningSettings()
  format = new FormatSettings()
  async = new AsyncSettings()
  contentnegotiation = new NegotiationSettings()
  view = new ViewSettings()
  hiddenmethod = new HiddenMethodSettings()
  favicon = new FaviconSettings()
}
