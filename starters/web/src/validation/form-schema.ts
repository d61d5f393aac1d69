import { andThen } from '../metadata/awaitable.js'
import type { StandardSchema } from '../metadata/standard-schema.js'

/** Fits a form to a schema: without `_method` and markers, and with `tags[]`, `tags[0]` or a lone `tags` as a list. */
export function forForms(schema: StandardSchema): StandardSchema {
  const validate: StandardSchema['~standard']['validate'] = (value) => schema['~standard'].validate(value)
  return {
    '~standard': {
      validate(parameters): ReturnType<typeof validate> {
        const form = withLists(parameters as Record<string, unknown>)
        return andThen(validate(form), (result) => {
          // The standard does not tell a field's type, but zod and valibot each say what they expected.
          const lone = (result.issues ?? []).flatMap((issue) => {
            const [step, ...deeper] = issue.path ?? []
            const wantsList = deeper.length === 0 && /^array$/i.test(Object(issue).expected)
            const name = String(typeof step === 'object' ? step.key : step)
            return wantsList && name in form ? [[name, [form[name]]]] : []
          })
          return lone.length === 0 ? result : validate({ ...form, ...Object.fromEntries(lone) })
        })
      },
    },
  }
}

function withLists(parameters: Readonly<Record<string, unknown>>): Record<string, unknown> {
  const form: Record<string, unknown> = Object.create(null)
  const lists = new Map<string, unknown[]>()
  for (const [name, value] of Object.entries(parameters)) {
    const list = /^([^[\]]+)\[\d*\]$/.exec(name)?.[1]
    if (list !== undefined)
      lists
        .set(list, lists.get(list) ?? [])
        .get(list)
        ?.push(value)
    else if (name !== '_method' && !(name.startsWith('_') && value === 'on')) form[name] = value
  }
  for (const [name, values] of lists) form[name] = values.flat()
  return form
}
