import type { FastifyReply, FastifyRequest } from 'fastify'
import { assignText, type Holder, listValues, singleValue, textList } from '../binding/assign.js'
import { BindException } from '../binding/bind-exception.js'
import { type BindTarget, TargetReader, unresolvable } from '../binding/bind-target.js'
import { type NamedSource, parameterDateFormats, type ValueOptions } from '../binding/decorators.js'
import { describeValue, inputShapeOf } from '../binding/input-shapes.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { andThen } from '../metadata/awaitable.js'
import { hasOwnDefault } from '../metadata/parameter-defaults.js'
import { parameterConstraints } from '../validation/constraints.js'
import { applyConstraints } from '../validation/validator.js'
import { type Argument, RequestBinding, type Site } from './argument.js'
import { isLeftEmpty, requirePathVariable, SOURCES, sourceFor } from './value-sources.js'

export function namedArgument(
  site: Site,
  source: NamedSource | 'part',
  name: string | undefined,
  options: ValueOptions,
): Argument {
  // A file or text part is read as any form field is.
  const from = source === 'part' ? 'query' : source
  const { noun, decorator, all } = SOURCES[from]
  const { parameter, label, handler } = site
  const readsParameters = from === 'query'
  if (name === undefined) {
    if (all && parameter.type === Object)
      return { readsParameters, resolve: (request, reply) => ({ ...all(request, reply) }) }
    throw unresolvable(
      `The @${decorator} on ${label} has no name, and parameter names are not known at run time.`,
      handler.place,
      `Write @${decorator}('name').`,
    )
  }
  requirePathVariable(site, from, name)

  const hasDefault = options.default !== undefined || hasOwnDefault(parameter)
  const isRequired = options.required ?? !hasDefault
  const absent = (): unknown => {
    if (isRequired) throw new ResponseStatusException(400, `The ${noun} "${name}" is missing.`)
    // Each request gets its own copy of a list, which the handler may change.
    return Array.isArray(options.default) ? [...options.default] : options.default
  }
  if (from === 'attribute' || from === 'session') {
    const read = SOURCES[from].one(name)
    return {
      mayWait: from === 'session',
      resolve: (request, reply) => andThen(read(request, reply), (value) => value ?? absent()),
    }
  }

  const binder = site.binderFor(name, parameter.type ?? Object)
  const declared = {
    ...options,
    ...parameterDateFormats.find(parameter),
    label,
    designType: parameter.type,
    defaultValue: options.default,
    usage: `@${decorator}('${name}', %s)`,
  }
  const target = new TargetReader(binder, () => handler.place).read(declared) as BindTarget
  const item = target.element ?? target
  if (target.kind === 'map' || (!item.conversion && item.kind !== 'file')) {
    throw unresolvable(
      `Text cannot be converted to the ${item.type.name} of ${label}.`,
      handler.place,
      `Define a Converter bean for ${item.type.name}, or use @ModelAttribute().`,
    )
  }
  if (typeof options.default === 'string' && item.type !== String && item.conversion) {
    // Spring writes every default as text.
    const fallback = convertedDefault(options.default, target, label, site)
    return namedArgument(site, source, name, {
      ...options,
      type: options.type ?? (target.element ? [item.type] : item.type),
      default: fallback,
      required: false,
    })
  }
  const constraints = parameterConstraints.find(parameter) ?? []

  function bind(given: unknown, request: FastifyRequest, reply: FastifyReply): unknown {
    const binding = new RequestBinding(binder, request, reply)
    const holder: Holder = {}
    if (given !== undefined && target.element) holder.value = textList(given, item, name as string, binding)
    else if (given !== undefined) assignText(holder, 'value', item, singleValue(given, target), name as string, binding)
    return binding.whenSettled(() => {
      const [failure] = binding.errors.allErrors
      if (failure) throw new BindException(binding.errors, `The ${noun} "${name}" is not valid: ${failure.message}`)
      const value = holder.value ?? absent()
      applyConstraints(constraints, value, undefined, name, item.type.name, binding)
      return binding.whenSettled(() => {
        if (binding.errors.hasErrors()) throw new BindException(binding.errors)
        return value
      })
    })
  }

  // The usual case needs no binding: one text, a built-in type, and no constraints.
  const direct = target.conversion?.takesAsIs && constraints.length === 0 ? target.conversion : undefined
  const read = sourceFor(from, name, target.element ? 'list' : target.type === Boolean ? 'boolean' : 'other')
  const isString = target.type === String
  return {
    readsParameters,
    mayWait: direct === undefined,
    describe: () => ({
      from: source === 'part' ? source : from,
      name,
      ...describeValue(inputShapeOf(target), constraints, isRequired, options.default),
    }),
    resolve(request, reply): unknown {
      const given = read(request, reply)
      if (given === undefined || (hasDefault && isLeftEmpty(given, isString)))
        return constraints.length > 0 ? bind(undefined, request, reply) : absent()
      if (!direct || typeof given !== 'string' || given === '') return bind(given, request, reply)
      try {
        return direct.convert(given, String)
      } catch {
        return bind(given, request, reply)
      }
    },
  }
}

function convertedDefault(text: string, target: BindTarget, label: string, { handler, rules }: Site): unknown {
  const { conversion } = target.element ?? target
  try {
    const values = (target.element ? listValues(text) : [text]).map((each) =>
      conversion?.convert(String(each), () => rules.defaultLocale),
    )
    if (values.every((value) => !(value instanceof Promise) && typeof value !== 'string'))
      return target.element ? values : values[0]
  } catch {
    // Reported below.
  }
  throw unresolvable(
    `The default of ${label} is text, but must be ${conversion?.expected}.`,
    handler.place,
    "Give a value of the parameter's type.",
  )
}
