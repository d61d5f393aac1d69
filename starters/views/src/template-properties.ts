import { ConfigurationProperties, Property } from 'vernal'

export abstract class TemplateProperties {
  @Property({ doc: 'Whether this engine is used when it is installed.' })
  enabled: boolean = true

  @Property({ doc: 'Where the templates are.' })
  prefix: string = 'classpath:/templates/'

  @Property({ doc: 'What follows the name of a template.' })
  suffix: string = ''

  @Property({ doc: 'Whether templates are compiled once. With `false`, edits show at once.' })
  cache: boolean = true

  @Property({ type: [String], doc: 'The view names that it resolves, with `*` for any text. All by default.' })
  viewNames: string[] = []

  @Property({ doc: 'Its position among the view resolvers; lower is asked first.' })
  order: number = 0
}

@ConfigurationProperties('vernal.nunjucks')
export class NunjucksProperties extends TemplateProperties {
  override suffix = '.njk'
  override order = 1000
}

@ConfigurationProperties('vernal.handlebars')
export class HandlebarsProperties extends TemplateProperties {
  override suffix = '.hbs'
  override order = 1001
}

@ConfigurationProperties('vernal.eta')
export class EtaProperties extends TemplateProperties {
  override suffix = '.eta'
  override order = 1002
}
