import assert from 'node:assert/strict'
import { TemplateEngine } from '@vernal/starter-thymeleaf'

export function render(main, variables = {}, { templates = {}, messages = {}, mode, engineOptions, ...options } = {}) {
  const engine = new TemplateEngine({
    load: (name) => ({ ...templates, main })[name],
    message: (code, args) => messages[code]?.replace(/\{(\d)\}/g, (_, index) => args[index]),
    mode,
    ...engineOptions,
  })
  return engine.render('main', variables, options)
}

/** Each row is a template and what it must give. */
export function assertRenders(rows, variables, options) {
  for (const [template, expected] of rows) assert.equal(render(template, variables, options), expected, template)
}

/** Each row is an expression and its text. */
export function assertEvaluates(rows, variables, options) {
  assertRenders(
    rows.map(([expression, expected]) => [`<th:block th:utext="${expression}"/>`, expected]),
    variables,
    options,
  )
}
