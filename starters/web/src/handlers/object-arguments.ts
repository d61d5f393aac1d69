import type { FastifyReply, FastifyRequest } from 'fastify'
import type { TypeDescription } from 'vernal'
import type { Holder } from '../binding/assign.js'
import { unresolvable } from '../binding/bind-target.js'
import { isOpaque } from '../binding/declared.js'
import { type ObjectOptions, parameterSources } from '../binding/decorators.js'
import type { Syntax } from '../binding/typed/reading.js'
import type { WebDataBinder } from '../binding/web-data-binder.js'
import { remembering } from '../http/bounded-cache.js'
import { exchangeOf } from '../http/exchange.js'
import { firstOf } from '../http/form-decoding.js'
import { essenceOf, FORM, includesType, isConcrete } from '../http/media-type.js'
import { MultipartFile, partTypes, unreadableParts } from '../http/multipart-file.js'
import { contentTypeOf, Input, receivedBody } from '../http/request-body.js'
import { formOf, parametersOf, requireReadable } from '../http/request-parameters.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { unsupportedType } from '../messages/body-writer.js'
import type { HttpMessageConverter } from '../messages/http-message-converter.js'
import { JsonHttpMessageConverter } from '../messages/json-converter.js'
import { FormHttpMessageConverter } from '../messages/plain-converters.js'
import { XmlHttpMessageConverter } from '../messages/xml-converter.js'
import { andThen } from '../metadata/awaitable.js'
import { takesUndefined } from '../metadata/described-types.js'
import { parametersOf as methodParametersOf } from '../metadata/handler-method.js'
import type { InputDescription } from '../metadata/shapes.js'
import { forForms } from '../validation/form-schema.js'
import { type Argument, RequestBinding, type Site } from './argument.js'
import { bodyClassOf, ObjectBinder } from './object-binder.js'

/** `@RequestBody`, or with a name, a `@RequestPart` that is read in the same way. */
export function bodyArgument(site: Site, partName: string | undefined, options: ObjectOptions): Argument {
  const type = options.schema || options.type ? Object : bodyClassOf(site)
  const readers = site.rules.converters.filter((converter) => converter.read && converter.supports(type))
  const usage = partName === undefined ? '@RequestBody(%s)' : `@RequestPart('${partName}', %s)`
  // A class with constructor arguments cannot be bound, but a converter made for it can build it.
  const dedicated = type.length > 0 && !isOpaque(type) ? readers.filter((converter) => !converter.supports(Object)) : []
  const usable = dedicated.length > 0 ? dedicated : readers
  const object = new ObjectBinder(site, partName, options, usage, dedicated.length === 0)
  const { binder, filler } = object
  const readerFor = remembering((mediaType) =>
    usable.find(({ mediaTypes }) => mediaTypes.some((range) => includesType(essenceOf(range), mediaType))),
  )
  const declared = site.parameter.description?.type
  const isInstance = (data: unknown): boolean => binder.targetType !== Object && data instanceof binder.targetType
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
      if (object.isRequired) throw new ResponseStatusException(400, `${what} is missing.`)
      if (object.takesNull && (data === null || !takesUndefined(declared as TypeDescription))) holder[''] = null
    } else if (!filler) holder[''] = data
    else if (reader instanceof FormHttpMessageConverter && filler.takesParameters && !isInstance(data)) {
      const resetsBooleans = request.method !== 'PATCH'
      filler.fromParameters(holder, data as Holder, binding, {
        listLimit: binder.autoGrowCollectionLimit,
        isSubmitted: true,
        resetsBooleans,
      })
    } else filler.fromData(holder, data, syntaxOf(reader), binding)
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
    const form = formOf(request)
    requireReadable(form, (name) => name === partName)
    const part = firstOf(form?.[partName])
    if (!form || part === undefined) return convert(undefined, request, reply)
    const { mediaType = '', charset } = partTypes.get(form)?.get(partName) ?? {}
    if (part instanceof MultipartFile)
      return convert(new Input(await part.bytes(), { mediaType, charset }), request, reply)
    // FormData gives a text field no type of its own, and curl calls it a form or plain text.
    const isLabelled = ![FORM, 'text/plain'].includes(mediaType) && readerFor(mediaType) !== undefined
    const type = { mediaType: isLabelled ? mediaType : 'application/json', charset: 'utf-8' }
    return convert(part.trim() === '' ? undefined : new Input(Buffer.from(part), type), request, reply)
  }
  return { mayWait: true, readsParameters: true, resolve, describe }
}

function syntaxOf(reader: HttpMessageConverter | undefined): Syntax {
  if (reader instanceof JsonHttpMessageConverter) return 'json'
  return reader instanceof XmlHttpMessageConverter ? 'xml' : 'other'
}

const NO_TEXT: object = Object.freeze(Object.create(null))

export function modelArgument(site: Site, name: string | undefined, options: ObjectOptions): Argument {
  const object = new ObjectBinder(
    site,
    name,
    options.schema ? { ...options, schema: forForms(options.schema) } : options,
    '@ModelAttribute() with a class',
  )
  const { binder, filler } = object
  const { objectName, autoGrowCollectionLimit: listLimit } = binder
  if (!options.schema && !filler?.takesParameters && site.rules.findings.isEmpty) {
    if (binder.conversionFor({ type: binder.targetType }, '')?.isLookup)
      throw unresolvable(
        `A form cannot be bound to ${site.label}, because no request can set one of the fields of ${binder.targetType.name}, such as a Buffer.`,
        site.handler.place,
        `Take just the fields that the form has, as in Pick<${binder.targetType.name}, 'name'>.`,
      )
    const problem = `A form cannot be bound to ${site.label}, whose type is not a class with fields.`
    throw unresolvable(
      problem,
      site.handler.place,
      'Declare it as a class, pass a schema, or take a Model parameter to read an attribute.',
    )
  }

  const foreign = variablesOfOthers(site, binder)
  const reads = (field: string): boolean => filler?.hasField(field) === true

  function resolve(request: FastifyRequest, reply: FastifyReply): unknown {
    const form = formOf(request)
    // Ignoring a JSON body would bind an empty object, and look like success.
    if (!form && receivedBody(request)?.input && !site.takesBody)
      throw unsupportedType(contentTypeOf(request).mediaType, [
        'application/x-www-form-urlencoded',
        'multipart/form-data',
      ])
    const parameters = Object.assign(Object.create(null), parametersOf(request, reads), request.params)
    for (const variable of foreign) delete parameters[variable]
    // A schema does not tell its fields, so it is shown something that it cannot take for text.
    if (!filler && form) for (const field of unreadableParts.get(form)?.keys() ?? []) parameters[field] = NO_TEXT
    const model = site.usesModel ? exchangeOf(request, reply).model : undefined
    const binding = new RequestBinding(binder, request, reply)
    const holder: Holder = { '': parameters }
    if (filler) {
      const existing = model?.getAttribute(objectName) ?? undefined
      // A fresh object in its place would let an edit of nothing succeed.
      if (existing === undefined && model?.notFound.has(objectName))
        throw new ResponseStatusException(404, `The ${objectName} was not found.`)
      holder[''] = existing
      const isSubmitted = form !== undefined
      filler.fromParameters(holder, parameters, binding, {
        listLimit,
        isSubmitted,
        resetsBooleans: isSubmitted && !existing && request.method !== 'PATCH',
      })
    }
    return andThen(object.finish(holder, binding), (value) => {
      requireReadable(form, (field) => Object(value)[field] === NO_TEXT)
      model?.addAttribute(objectName, value).bindingResults.set(objectName, binding.errors)
      return value
    })
  }
  const describe = (): InputDescription => ({ from: 'model', name: objectName, ...object.describe(options) })
  return { mayWait: true, readsParameters: true, resolve, describe }
}

/** In `/owners/{id}/pets`, the id that the handler takes for itself must not make a new pet overwrite a stored one. */
function variablesOfOthers({ handler }: Site, { targetType, conversionService }: WebDataBinder): string[] {
  return methodParametersOf(handler).flatMap((parameter) => {
    const source = parameterSources.find(parameter)
    const name = source?.from === 'path' ? (source.name ?? parameter.description?.name) : undefined
    return name && conversionService.isGenerated(targetType, name) ? name : []
  })
}
