import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Class } from 'vernal'
import type { Holder } from '../binding/assign.js'
import { bindData } from '../binding/bind-data.js'
import { bindParameters } from '../binding/bind-parameters.js'
import { type BindTarget, TargetReader, unresolvable } from '../binding/bind-target.js'
import { isOpaque } from '../binding/declared.js'
import type { ObjectOptions } from '../binding/decorators.js'
import { type Shortcut, shortcutFor } from '../binding/shortcut.js'
import type { WebDataBinder } from '../binding/web-data-binder.js'
import type { HttpMessageConverter } from '../converters/http-message-converter.js'
import { JsonHttpMessageConverter } from '../converters/json-converter.js'
import { MultipartFile } from '../converters/multipart-file.js'
import { FormHttpMessageConverter } from '../converters/plain-converters.js'
import { XmlHttpMessageConverter } from '../converters/xml-converter.js'
import { describeValue, rawShapeOf } from '../description/input-shapes.js'
import type { InputDescription, Shape, ValueDescription } from '../description/shapes.js'
import { andThen } from '../http/action.js'
import { remembering } from '../http/bounded-cache.js'
import { firstOf } from '../http/form-decoding.js'
import { essenceOf, includesType, isConcrete, parseContentType } from '../http/media-type.js'
import { contentTypeOf, Input, receivedBody } from '../http/request-body.js'
import { exchangeOf } from '../http/request-context.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { BindException } from '../validation/binding-result.js'
import { parameterConstraints, validParameters } from '../validation/constraints.js'
import { forForms } from '../validation/form-schema.js'
import { applySchema } from '../validation/standard-schema.js'
import { applyConstraints, ConstraintValidator, observed } from '../validation/validator.js'
import { type Argument, RequestBinding, type Site } from './argument.js'
import { formOf, parametersOf } from './request-parameters.js'

/** What is common to binding a body, a part and a model attribute. */
class ObjectBinder {
  readonly binder: WebDataBinder
  /** Nothing where data is taken as it is: for an interface, a string, bytes, or a schema. */
  readonly target: BindTarget | undefined
  readonly #site: Site
  readonly #options: ObjectOptions
  readonly #validators: WebDataBinder['validators']
  readonly #constraints: NonNullable<ReturnType<typeof parameterConstraints.find>>

  constructor(site: Site, name: string | undefined, options: ObjectOptions, usage: string, isBindable: boolean = true) {
    const { parameter, label, handler } = site
    const place = (): string | undefined => handler.bean?.place
    const isRaw =
      options.schema !== undefined ||
      (!options.type && [Object, String, Buffer, Uint8Array].includes(parameter.type as never))
    const type = [options.type].flat().find((each) => typeof each === 'function') ?? parameter.type ?? Object
    this.binder = site.binderFor(
      name ?? (isOpaque(type) ? 'body' : type.name.charAt(0).toLowerCase() + type.name.slice(1)),
      type,
    )
    this.target =
      isRaw || !isBindable
        ? undefined
        : new TargetReader(this.binder, place).read({ type: options.type, label, designType: parameter.type, usage })
    if (isRaw && !options.schema && type === Object && this.binder.restrictsFields)
      site.mvc.logger.warn(
        `The allowed and disallowed fields of @InitBinder do not apply to ${label}, whose type is not a class.`,
      )
    const isValid = validParameters.find(parameter) === true
    if (isValid && isRaw && !options.schema) {
      throw unresolvable(
        `@Valid() has nothing to check on ${label}, whose type is not a class with fields.`,
        place(),
        'Declare it as a class, or pass a schema.',
      )
    }
    this.#site = site
    this.#options = options
    this.#validators = isValid ? this.binder.validators.filter((validator) => validator.supports(type)) : []
    this.#constraints = parameterConstraints.find(parameter) ?? []
  }

  /** Nothing, if more than the constraint decorators has a say, or if the handler takes the errors. */
  shortcut(): Shortcut | undefined {
    const isPlain = this.#validators.every(({ constructor: type }) => type === ConstraintValidator)
    if (!this.target || !isPlain || this.#constraints.length > 0 || this.#site.hasBindingResult) return undefined
    return shortcutFor(this.target, this.#validators.length > 0)
  }

  /** `schema` is the one that the application gave, before any fitting to forms. */
  describe({ schema, required }: ObjectOptions): ValueDescription {
    const isValidated = this.#validators.some((validator) => validator instanceof ConstraintValidator)
    const described = describeValue(this.target, this.#constraints, required !== false, undefined, isValidated)
    const unbound: Shape = schema ? { kind: 'schema', schema } : rawShapeOf(this.#site.parameter.type)
    return this.target ? described : { ...described, shape: unbound }
  }

  /** Applies the schema, validators and constraints, then hands the errors to the handler or to the client. */
  finish(holder: Holder, binding: RequestBinding): unknown {
    const { schema } = this.#options
    if (binding.pending.length > 0 || schema) return this.#finishWithWaits(holder, binding)
    return this.#validate(holder[''], binding)
  }

  #finishWithWaits(holder: Holder, binding: RequestBinding): unknown {
    const { schema } = this.#options
    return binding.whenSettled(() =>
      schema && holder[''] !== undefined
        ? andThen(applySchema(schema, holder[''], binding.errors), (value) => this.#validate(value, binding))
        : this.#validate(holder[''], binding),
    )
  }

  #validate(value: unknown, binding: RequestBinding): unknown {
    const { errors } = binding
    errors.target = value
    applyConstraints(this.#constraints, value, undefined, undefined, undefined, binding)
    if (value !== undefined) {
      for (const validator of this.#validators) {
        const pending = validator.validate(value, errors)
        if (pending instanceof Promise) binding.pending.push(observed(pending))
      }
    }
    return binding.pending.length > 0
      ? binding.whenSettled(this.#conclude.bind(this, binding))
      : this.#conclude(binding)
  }

  #conclude({ errors, request, reply }: RequestBinding): unknown {
    if (this.#site.hasBindingResult) exchangeOf(request, reply).lastErrors = errors
    else if (errors.hasErrors()) throw new BindException(errors)
    return errors.target
  }
}

/** `@RequestBody`, or with a name, a `@RequestPart` that is read in the same way. */
export function bodyArgument(site: Site, partName: string | undefined, options: ObjectOptions): Argument {
  const type = options.schema || options.type ? Object : (site.parameter.type ?? Object)
  const readers = site.mvc.converters.filter((converter) => converter.read && converter.supports(type))
  const usage = partName === undefined ? '@RequestBody(%s)' : `@RequestPart('${partName}', %s)`
  // A class with constructor arguments cannot be bound, but a converter made for it can build it.
  const dedicated = type.length > 0 && !isOpaque(type) ? readers.filter((converter) => !converter.supports(Object)) : []
  const usable = dedicated.length > 0 ? dedicated : readers
  const object = new ObjectBinder(site, partName, options, usage, dedicated.length === 0)
  const { binder, target } = object
  const readerFor = remembering((mediaType) =>
    usable.find(({ mediaTypes }) => mediaTypes.some((range) => includesType(essenceOf(range), mediaType))),
  )
  const what = partName === undefined ? 'The request body' : `The part "${partName}"`

  function bind(
    data: unknown,
    reader: HttpMessageConverter | undefined,
    request: FastifyRequest,
    reply: FastifyReply,
  ): unknown {
    const binding = new RequestBinding(binder, request, reply)
    const holder: Holder = { '': undefined }
    if (data === undefined || data === null) {
      if (options.required !== false) throw new ResponseStatusException(400, `${what} is missing.`)
    } else if (!target) holder[''] = data
    else if (reader instanceof FormHttpMessageConverter && target.kind === 'object' && !(data instanceof target.type)) {
      holder[''] = Reflect.construct(target.type, [])
      bindParameters(holder[''] as Holder, target, data as Holder, binding, {
        listLimit: binder.autoGrowCollectionLimit,
        resetsBooleans: request.method !== 'PATCH',
      })
    } else bindData(holder, '', target, data, '', binding, reader instanceof XmlHttpMessageConverter)
    // A handler that takes the errors still counts on an object to go with them.
    if (target && holder[''] === undefined && binding.errors.hasErrors()) throw new BindException(binding.errors)
    return object.finish(holder, binding)
  }

  function convert(input: Input | undefined, request: FastifyRequest, reply: FastifyReply): unknown {
    if (!input) return bind(undefined, undefined, request, reply)
    const reader = readerFor(input.mediaType)
    if (!reader)
      throw unsupportedType(
        input.mediaType,
        usable.flatMap(({ mediaTypes }) => mediaTypes),
      )
    let data: unknown
    try {
      data = reader.read?.(input, type)
    } catch (error) {
      refuse(input, error)
    }
    return data instanceof Promise ? bindLater(data, input, reader, request, reply) : bind(data, reader, request, reply)
  }

  async function bindLater(
    reading: Promise<unknown>,
    input: Input,
    reader: HttpMessageConverter,
    request: FastifyRequest,
    reply: FastifyReply,
  ): Promise<unknown> {
    return bind(await reading.catch((error) => refuse(input, error)), reader, request, reply)
  }

  function refuse({ mediaType }: Input, error: unknown): never {
    if (error instanceof ResponseStatusException) throw error
    throw new ResponseStatusException(400, `${what} is not valid ${mediaType}.`, { cause: error })
  }

  const describe = (): InputDescription => ({
    from: partName === undefined ? 'body' : 'part',
    name: partName ?? '',
    mediaTypes: usable.flatMap(({ mediaTypes }) => mediaTypes.map(essenceOf)).filter(isConcrete),
    ...object.describe(options),
  })
  if (partName === undefined) {
    const shortcut =
      readerFor('application/json')?.constructor === JsonHttpMessageConverter ? object.shortcut() : undefined
    const resolve = (request: FastifyRequest, reply: FastifyReply): unknown => {
      const body = receivedBody(request)
      const bound = body?.input?.mediaType === 'application/json' ? shortcut?.(body.input.tryParse().value) : undefined
      if (bound !== undefined) return bound
      if (body?.error) throw body.error
      if (body?.multipart)
        throw unsupportedType(
          contentTypeOf(request).mediaType,
          usable.flatMap(({ mediaTypes }) => mediaTypes),
        )
      return convert(body?.input, request, reply)
    }
    return { mayWait: true, resolve, describe }
  }
  const resolve = async (request: FastifyRequest, reply: FastifyReply): Promise<unknown> => {
    const part = firstOf(formOf(request)?.[partName])
    if (part instanceof MultipartFile)
      return convert(new Input(await part.bytes(), parseContentType(part.contentType)), request, reply)
    // FormData gives a text field no type of its own.
    return convert(
      part === undefined ? undefined : new Input(Buffer.from(part), parseContentType('application/json')),
      request,
      reply,
    )
  }
  return { mayWait: true, readsParameters: true, resolve, describe }
}

export function modelArgument(site: Site, name: string | undefined, options: ObjectOptions): Argument {
  const object = new ObjectBinder(
    site,
    name,
    options.schema ? { ...options, schema: forForms(options.schema) } : options,
    '@ModelAttribute() with a class',
  )
  const { binder, target } = object
  const { objectName, autoGrowCollectionLimit: listLimit } = binder
  if (!options.schema && target?.kind !== 'object') {
    const problem = `A form cannot be bound to ${site.label}, whose type is not a class with fields.`
    throw unresolvable(
      problem,
      site.handler.bean?.place,
      'Declare it as a class, pass a schema, or take a Model parameter to read an attribute.',
    )
  }

  function resolve(request: FastifyRequest, reply: FastifyReply): unknown {
    const form = formOf(request)
    // Ignoring a JSON body would bind an empty object, and look like success.
    if (!form && receivedBody(request)?.input && !site.takesBody)
      throw unsupportedType(contentTypeOf(request).mediaType, [
        'application/x-www-form-urlencoded',
        'multipart/form-data',
      ])
    const parameters = Object.assign(Object.create(null), parametersOf(request), request.params)
    const model = site.usesModel ? exchangeOf(request, reply).model : undefined
    const binding = new RequestBinding(binder, request, reply)
    const holder: Holder = { '': parameters }
    if (target) {
      const existing = model?.getAttribute(objectName)
      holder[''] = existing ?? Reflect.construct(target.type as Class, [])
      bindParameters(holder[''] as Holder, target, parameters, binding, {
        listLimit,
        resetsBooleans: form !== undefined && !existing && request.method !== 'PATCH',
      })
    }
    return andThen(object.finish(holder, binding), (value) => {
      model?.addAttribute(objectName, value).bindingResults.set(objectName, binding.errors)
      return value
    })
  }
  const describe = (): InputDescription => ({ from: 'model', name: objectName, ...object.describe(options) })
  return { mayWait: true, readsParameters: true, resolve, describe }
}

export function unsupportedType(mediaType: string, supported: readonly string[]): ResponseStatusException {
  const accept = [...new Set(supported.map(essenceOf).filter(isConcrete))].join(', ')
  return new ResponseStatusException(
    415,
    `The Content-Type ${quote(mediaType)} is not supported${accept ? `; use ${accept}` : ''}.`,
    { headers: accept ? { accept } : {} },
  )
}
