import type { FastifyReply, FastifyRequest } from 'fastify'
import type { MemberDescription, TypeDescription } from 'vernal'
import type { Holder } from '../binding/assign.js'
import { BindException } from '../binding/bind-exception.js'
import { type NamedSource, parameterDateFormats, type ValueOptions } from '../binding/decorators.js'
import { typedFiller } from '../binding/filler.js'
import { breaks } from '../binding/input-shapes.js'
import { hinted } from '../binding/typed/hints.js'
import { Readers } from '../binding/typed/readers.js'
import { INVALID, type Reader, Reading } from '../binding/typed/reading.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { andThen } from '../metadata/awaitable.js'
import { classOf, present, takesNull, takesUndefined } from '../metadata/described-types.js'
import type { InputDescription, Shape } from '../metadata/shapes.js'
import { parameterConstraints } from '../validation/constraints.js'
import { applyConstraints } from '../validation/validator.js'
import { type Argument, RequestBinding, type Site } from './argument.js'
import { isLeftEmpty, requirePathVariable, SOURCES, sourceFor } from './value-sources.js'

/** `userAgent` is `user-agent`. */
const headerNameOf = (name: string): string => name.replace(/(?<=[a-z\d])(?=[A-Z])/g, '-').toLowerCase()

/** A named value whose name, type and optionality the compiler has recorded. */
export function typedNamedArgument(
  site: Site,
  declared: MemberDescription,
  source: NamedSource | 'part',
  given: string | undefined,
  options: ValueOptions,
): Argument {
  // A file or text part is read as any form field is.
  const from = source === 'part' ? 'query' : source
  const { noun, all } = SOURCES[from]
  const { parameter, label, rules } = site
  const name = given ?? (from === 'header' ? headerNameOf(declared.name) : declared.name)
  const type = hinted(declared.type, options)
  const read = sourceFor(from, name, takesList(type) ? 'list' : present(type).kind === 'boolean' ? 'boolean' : 'other')
  const isOptional = type.kind === 'nullable'
  const isRequired = options.required ?? (options.default === undefined && !isOptional)
  let fallback = options.default ?? (isOptional && takesNull(type) && !takesUndefined(type) ? null : options.default)
  const absent = (): unknown => {
    if (isRequired) throw new ResponseStatusException(400, `The ${noun} "${name}" is missing.`)
    // Each request gets its own copy of a list, which the handler may change.
    return Array.isArray(fallback) ? [...fallback] : fallback
  }
  if (from === 'attribute' || from === 'session')
    return {
      mayWait: from === 'session',
      resolve: (request, reply) => andThen(read(request, reply), (value) => value ?? absent()),
    }

  const binder = site.binderFor(name, classOf(type) ?? Object)
  const position = {
    label,
    place: declared.place,
    ...parameterDateFormats.find(parameter),
    path: '',
    isValidated: false,
    above: [],
  }
  const reader = new Readers(binder, rules.findings).for(present(type), position)
  const readsParameters = from === 'query'
  const takesAll = reader.shape.kind === 'any' || (!isText(reader.shape) && reader.kinds.includes('object'))
  if (given === undefined && all && takesAll) return { readsParameters, ...allValues(from, reader, binder) }
  if (!isText(reader.shape) || name === '')
    rules.findings.refuse(
      position,
      name === '' ? 'has no name. Give one to its decorator' : 'cannot be bound: one text cannot be converted to it',
    )
  else requirePathVariable(site, from, name)

  const constraints = parameterConstraints.find(parameter) ?? []
  const own = present(type).kind === 'object' ? classOf(type) : undefined
  const stored = from === 'path' && own && binder.conversionFor({ type: own }, '')?.isLookup ? own.name : undefined
  function bind(text: unknown, request: FastifyRequest, reply: FastifyReply): unknown {
    const binding = new RequestBinding(binder, request, reply)
    const reading = new Reading(binding, 'parameters')
    reading.path.push(name)
    return andThen(text === undefined ? undefined : reader.read(text, reading), (converted) => {
      const failure = binding.errors.allErrors.find(({ bindingFailure }) => bindingFailure)
      if (failure && stored) throw new ResponseStatusException(404, `There is no such ${stored}.`)
      if (failure) throw new BindException(binding.errors, `The ${noun} "${name}" is not valid: ${failure.message}`)
      const value = converted ?? absent()
      applyConstraints(constraints, value, undefined, name, reader.typeName, binding)
      return binding.whenSettled(() => {
        if (binding.errors.hasErrors()) throw new BindException(binding.errors)
        return value
      })
    })
  }

  // Spring writes every default as text.
  if (typeof fallback === 'string') {
    const errors = { add: (): void => rules.findings.refuse(position, `has a default that is not ${reader.expected}`) }
    const value = reader.read(
      fallback,
      new Reading({ errors: errors as never, pending: [], locale: () => rules.defaultLocale }, 'parameters'),
    )
    if (value instanceof Promise) errors.add()
    fallback = value === INVALID ? undefined : value
  }
  const direct = constraints.length === 0 ? reader.direct : undefined
  const takesEmpty =
    options.default === undefined && declared.default === undefined && (!isOptional || direct !== undefined)
  const isString = reader.shape.kind === 'string'
  const shown = fallback ?? declared.default
  return {
    readsParameters,
    mayWait: direct === undefined,
    describe: () => ({
      from: source === 'part' ? source : from,
      name,
      shape: reader.shape,
      isRequired: isRequired || breaks(constraints, shown),
      default: shown,
      constraints,
      doc: declared.doc,
      isDeprecated: declared.isDeprecated,
    }),
    resolve(request, reply): unknown {
      const text = read(request, reply)
      if (text === undefined || (!takesEmpty && isLeftEmpty(text, isString)))
        return constraints.length > 0 ? bind(undefined, request, reply) : absent()
      if (!direct || typeof text !== 'string' || text === '') return bind(text, request, reply)
      try {
        return direct(text)
      } catch {
        return bind(text, request, reply)
      }
    },
  }
}

function takesList(declared: TypeDescription): boolean {
  const type = present(declared)
  return type.kind === 'union' ? type.options.some(takesList) : type.kind === 'list' || type.kind === 'tuple'
}

/** Whether one text or file, or a list of them, can give it. */
function isText(shape: Shape, isItem: boolean = false): boolean {
  if (shape.kind === 'object') return shape.asText !== undefined
  if (shape.kind === 'union') return shape.options.every((option) => isText(option, isItem))
  if (shape.kind === 'tuple')
    return !isItem && [...shape.elements, shape.rest ?? []].flat().every((each) => isText(each, true))
  return shape.kind === 'list' ? !isItem && isText(shape.element, true) : shape.kind !== 'map'
}

/** Without a name, an object or a map takes all values of its source. */
function allValues(from: NamedSource, reader: Reader, binder: ReturnType<Site['binderFor']>): Argument {
  const all = SOURCES[from].all as (request: FastifyRequest, reply: FastifyReply) => Holder
  if (reader.shape.kind === 'any') return { resolve: (request, reply) => ({ ...all(request, reply) }) }
  const filler = typedFiller(reader)
  const form = { listLimit: binder.autoGrowCollectionLimit, isSubmitted: false, resetsBooleans: false }
  const headers = from === 'header' && reader.names ? [...reader.names.keys()] : undefined
  const valuesOf = (values: Holder): Holder =>
    headers ? Object.fromEntries(headers.map((name) => [name, values[headerNameOf(name)]])) : values
  return {
    mayWait: true,
    describe: () => describeAll(from, reader.shape),
    resolve(request, reply): unknown {
      const binding = new RequestBinding(binder, request, reply)
      const holder: Holder = {}
      filler.fromParameters(holder, valuesOf(all(request, reply)), binding, form)
      return binding.whenSettled(() => {
        if (binding.errors.hasErrors()) throw new BindException(binding.errors)
        return holder['']
      })
    },
  }
}

function describeAll(from: NamedSource, shape: Shape): InputDescription[] {
  if (shape.kind !== 'object' || from === 'attribute' || from === 'session') return []
  return Array.from(shape.fields, ([name, field]) => ({
    ...field,
    from,
    name: from === 'header' ? headerNameOf(name) : name,
  }))
}
