import Handlebars from 'handlebars'
import type { EngineFactory } from './template-view-resolver.js'

/** Models are often class instances with getters. `constructor` and `__proto__` stay out of reach regardless. */
const RUNTIME: Handlebars.RuntimeOptions = { allowProtoPropertiesByDefault: true }

/** Every template is also a partial under its name, and a layout is a partial block: `{{#> layout}}…{{/layout}}`. */
export const createHandlebars: EngineFactory<typeof Handlebars> = (files, helpers, cache) => {
  const handlebars = Handlebars.create()
  const compiled = new Map<string, Handlebars.TemplateDelegate>()
  const template = (name: string): Handlebars.TemplateDelegate => {
    const known = compiled.get(name) ?? handlebars.compile(files.read(name), { preventIndent: true })
    if (cache) compiled.set(name, known)
    return known
  }
  const registerPartials = (): void => {
    for (const name of files.list())
      handlebars.registerPartial(name, (context, options) => template(name)(context, options))
  }

  for (const [name, helper] of Object.entries(helpers)) {
    handlebars.registerHelper(name, function (this: Record<string, unknown>, ...given: unknown[]): unknown {
      const { hash } = given.pop() as Handlebars.HelperOptions
      // A helper hides a value of the same name, so a bare {{url}} is passed on to the model.
      if (given.length === 0) return this[name]
      return name === 'url'
        ? helpers.url(String(given[0]), Object.fromEntries(Object.entries(hash).reverse()))
        : helper(...given)
    })
  }
  registerPartials()
  return {
    native: handlebars,
    render(name, variables): string {
      if (!cache) registerPartials()
      try {
        return template(name)(variables, RUNTIME)
      } catch (error) {
        throw new Error(`In the template "${name}": ${(error as Error).message}`, { cause: error })
      }
    },
  }
}
