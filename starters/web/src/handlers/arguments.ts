import type { Class } from 'vernal'
import { unresolvable } from '../binding/bind-target.js'
import { isOpaque } from '../binding/declared.js'
import { type NamedSource, type ParameterSource, parameterSources, type ValueOptions } from '../binding/decorators.js'
import { exchangeOf, requireReadableBody } from '../http/exchange.js'
import { HttpSession } from '../http/http-session.js'
import { Model, RedirectAttributes } from '../http/model.js'
import { MultipartFile } from '../http/multipart-file.js'
import { RequestContext } from '../http/request-context.js'
import { watchSending } from '../http/sending.js'
import { classOf, present } from '../metadata/described-types.js'
import { BindingResult } from '../validation/binding-result.js'
import type { Argument, Site } from './argument.js'
import { namedArgument } from './named-arguments.js'
import { bodyArgument, modelArgument } from './object-arguments.js'
import { typedNamedArgument } from './typed-arguments.js'

const BY_TYPE = new Map<unknown, Argument>([
  [Model, { resolve: (request, reply) => exchangeOf(request, reply).model }],
  [RedirectAttributes, { resolve: (request, reply) => exchangeOf(request, reply).model.redirectAttributes }],
  [RequestContext, { resolve: (request, reply) => exchangeOf(request, watchSending(reply)) }],
  [AbortSignal, { resolve: (request, reply) => exchangeOf(request, reply).signal }],
  [Intl.Locale, { resolve: (request, reply) => new Intl.Locale(exchangeOf(request, reply).locale) }],
  [
    HttpSession,
    {
      mayWait: true,
      resolve: (request, reply) => exchangeOf(request, reply).openSession(),
    },
  ],
])

/** Decides how a parameter is resolved: by its decorator, its type, a custom resolver, or else as a form object. */
export function argumentFor(site: Site, previous: Site | undefined): Argument {
  const { parameter, rules, label, handler } = site
  const source = parameterSources.find(parameter)
  if (source) return decorated(site, source)
  if (parameter.type === BindingResult) {
    if (previous && bindsObject(previous)) return { resolve: (request, reply) => exchangeOf(request, reply).lastErrors }
    throw unresolvable(
      `The BindingResult in ${label} follows no bound object.`,
      handler.place,
      'Put it right after the @RequestBody, @RequestPart or @ModelAttribute parameter.',
    )
  }
  const builtIn = BY_TYPE.get(parameter.type)
  if (builtIn) return builtIn
  const custom = rules.resolvers.find((resolver) => resolver.supportsParameter(parameter))
  if (custom)
    return {
      mayWait: true,
      resolve: (request, reply) => custom.resolveArgument(parameter, request, watchSending(reply)),
      describe: () => custom.describeInputs?.(parameter) ?? [],
    }
  if (isFormClass(site)) return modelArgument(site, undefined, {})

  const isBean = !isOpaque(parameter.type) && rules.isBeanType(parameter.type as Class)
  const fix = isBean
    ? `${parameter.type?.name} is a bean: inject it in the constructor.`
    : parameter.description
      ? "Say where it comes from: @RequestParam(), @PathVariable(), @RequestBody(), @ModelAttribute() for a form, or @Req() and @Res() for Fastify's request and reply. Inject a bean in the constructor."
      : isOpaque(parameter.type)
        ? 'An interface, a union and "import type" leave no type at run time. Add @Req() or @Res() for Fastify\'s request or reply, @RequestBody() for the body, or import the class without "type".'
        : "Say where it comes from: @RequestParam('name'), @PathVariable('name'), @RequestHeader('name')…"
  throw unresolvable(`It is unknown what to pass as ${label}.`, handler.place, fix)
}

/** An interface needs `@ModelAttribute()`. It may have been meant as a bean, which no request must stand in for. */
function isFormClass({ parameter: { type }, rules }: Site): boolean {
  return (
    !isOpaque(type) &&
    type !== MultipartFile &&
    !rules.isBeanType(type as Class) &&
    !/\[native code\]/.test(String(type)) &&
    type !== URL &&
    type !== Buffer
  )
}

function bindsObject(site: Site): boolean {
  const source = parameterSources.find(site.parameter)
  if (source)
    return (
      source.from === 'body' ||
      source.from === 'model' ||
      (source.from === 'part' && !isPlainPart(site, source.options.type))
    )
  return (
    isFormClass(site) &&
    !BY_TYPE.has(site.parameter.type) &&
    !site.rules.resolvers.some((resolver) => resolver.supportsParameter(site.parameter))
  )
}

function isPlainPart({ parameter }: Site, given: unknown): boolean {
  const described = parameter.description && present(parameter.description.type)
  // A list of objects is one JSON part.
  if (described?.kind === 'list' && given === undefined)
    return present(described.element).kind !== 'object' || classOf(described.element) === MultipartFile
  return [MultipartFile, String, Number, Boolean, Array].includes([given ?? parameter.type].flat()[0] as never)
}

function decorated(site: Site, source: ParameterSource): Argument {
  switch (source.from) {
    case 'request':
      return { resolve: site.takesBody ? (request): unknown => request : requireReadableBody }
    case 'reply':
      return { resolve: (_request, reply) => watchSending(reply) }
    case 'custom':
      return {
        mayWait: true,
        resolve: (request, reply) => source.resolve(request, watchSending(reply), site.parameter),
      }
    case 'body':
      return bodyArgument(site, undefined, source.options)
    case 'model':
      return modelArgument(site, source.name, source.options)
    case 'part':
      return !source.options.schema && isPlainPart(site, source.options.type)
        ? valueArgument(site, 'part', source.name, source.options)
        : bodyArgument(site, source.name ?? partNameOf(site), source.options)
    default:
      return valueArgument(site, source.from, source.name, source.options)
  }
}

function valueArgument(
  site: Site,
  from: NamedSource | 'part',
  name: string | undefined,
  options: ValueOptions,
): Argument {
  const { description } = site.parameter
  return description
    ? typedNamedArgument(site, description, from, name, options)
    : namedArgument(site, from, name, options)
}

function partNameOf({ parameter, label, handler }: Site): string {
  if (parameter.description?.name) return parameter.description.name
  throw unresolvable(`The @RequestPart on ${label} has no name.`, handler.place, "Write @RequestPart('name').")
}
