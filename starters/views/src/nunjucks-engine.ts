import nunjucks from 'nunjucks'
import type { EngineFactory } from './template-view-resolver.js'

export const createNunjucks: EngineFactory<nunjucks.Environment> = (files, helpers, cache) => {
  const loader = {
    getSource: (name: string): nunjucks.LoaderSource | null =>
      files.has(name) ? { src: files.read(name), path: name, noCache: !cache } : null,
    isRelative: (name: string): boolean => /^\.\.?\//.test(name),
    resolve: (from: string, name: string): string => files.resolve(name, from),
  }
  const environment = new nunjucks.Environment(loader as nunjucks.ILoader, { autoescape: true })
  // Globals, because imported macros do not see the model. Keyword arguments arrive with a marker among them.
  for (const [name, helper] of Object.entries(helpers)) environment.addGlobal(name, helper)
  environment.addGlobal('url', (path: string, { __keywords, ...parameters }: Record<string, unknown> = {}) =>
    helpers.url(path, parameters),
  )
  return { native: environment, render: (name, variables) => environment.render(name, variables) }
}
