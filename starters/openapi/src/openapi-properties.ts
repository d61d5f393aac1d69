import { ConfigurationProperties, Property } from 'vernal'

function pathProblem(path: string): string | undefined {
  return /^(\/(?!\.)[\w.~-]+)+$/.test(path)
    ? undefined
    : 'expected a plain path such as /docs, with no slash at its end'
}

class ApiDocsSettings {
  @Property({ doc: 'Whether the document is served. Without it there is no docs page either.' })
  enabled: boolean = true

  @Property({ validate: pathProblem, doc: 'The path of the document, below the context path.' })
  path: string = '/v3/api-docs'
}

class SwaggerUiSettings {
  @Property({ doc: 'Whether the docs page is served.' })
  enabled: boolean = true

  @Property({ validate: pathProblem, doc: 'The path of the docs page. Its files are in `swagger-ui/` beside it.' })
  path: string = '/swagger-ui.html'
}

class InfoSettings {
  @Property({ doc: 'The name of the API. By default `vernal.application.name`.' })
  title?: string

  @Property({ doc: 'The version of the API.' })
  version: string = 'v0'

  @Property({ doc: 'What the API is for. It may be Markdown.' })
  description?: string
}

@ConfigurationProperties('vernal.openapi')
export class OpenApiProperties {
  @Property({
    doc: "Whether the document has the security starter's schemes, and what each operation asks for. `true` in edition 2.",
  })
  describeSecurity: boolean = false

  apiDocs = new ApiDocsSettings()
  swaggerUi = new SwaggerUiSettings()
  info = new InfoSettings()
}
