import { ConfigurationProperties, Property } from 'vernal'
import type { TemplateMode } from '../engine/templates.js'

@ConfigurationProperties('vernal.thymeleaf')
export class ThymeleafProperties {
  @Property({ doc: 'Whether view names are resolved to Thymeleaf templates.' })
  enabled: boolean = true

  @Property({ doc: 'Where the templates are.' })
  prefix: string = 'classpath:/templates/'

  @Property({ doc: 'What follows the name of a template.' })
  suffix: string = '.html'

  @Property({ enum: ['html', 'xml', 'text', 'javascript', 'css', 'raw'], doc: 'What the templates are.' })
  mode: TemplateMode = 'html'

  @Property({ doc: 'The encoding of templates that have no byte-order mark. Responses are always UTF-8.' })
  encoding: string = 'UTF-8'

  @Property({ doc: 'Whether templates are compiled once. With `false`, edits show at once.' })
  cache: boolean = true

  @Property({ doc: 'Whether start-up warns if the template folder does not exist.' })
  checkTemplateLocation: boolean = true

  @Property({
    doc: 'Whether `{name}` in a link is always one segment: its slashes are encoded, and it cannot be empty.',
  })
  strictPathVariables: boolean = false

  @Property({ doc: 'Whether a value in `th:srcdoc` is text in a frame with a `sandbox`, as it is in any other.' })
  escapeSandboxedSrcdoc: boolean = false

  @Property({ doc: 'Its position among the view resolvers; lower is asked first.' })
  templateResolverOrder: number = 900

  @Property({ type: [String], doc: 'The view names that it resolves, with `*` for any text. All by default.' })
  viewNames: string[] = []

  @Property({ type: [String], doc: 'The view names that it leaves to other resolvers.' })
  excludedViewNames: string[] = []
}
