import { idsOf } from '../runtime/ids.js'
import { unknownMessage } from '../runtime/messages.js'
import { type Scope, templateStackOf } from '../runtime/scope.js'
import { admitted } from '../values/members.js'
import { isNil, isTrue, itemsOf, requireNumber, textOf } from '../values/values.js'
import { aggregates, arrays, bools, lists, maps, objects, sets } from './collections.js'
import { dates } from './dates.js'
import { fields } from './fields.js'
import { numbers } from './numbers.js'
import { strings } from './strings.js'
import { uris } from './uris.js'
import { type Functions, withCollectionForms } from './variants.js'

function locale({ rendering }: Scope): object {
  const { language, region = '', baseName } = new Intl.Locale(rendering.locale.replaceAll('_', '-'))
  return {
    language,
    country: region,
    getDisplayLanguage: () => new Intl.DisplayNames(baseName, { type: 'language' }).of(language),
    toLanguageTag: () => baseName,
    toString: () => baseName.replaceAll('-', '_'),
  }
}

function messages({ rendering }: Scope): Functions {
  const msgOrNull = (code: string, ...args: unknown[]): string | null => rendering.message(code, args) ?? null
  const msg = (code: string, ...args: unknown[]): string =>
    msgOrNull(code, ...args) ?? unknownMessage(code, rendering.locale)
  return withCollectionForms({
    msg,
    msgOrNull,
    msgWithParams: (code, args) => msg(code, ...itemsOf(args)),
    msgOrNullWithParams: (code, args) => msgOrNull(code, ...itemsOf(args)),
  })
}

function conversions({ rendering }: Scope): Functions {
  return {
    convert(value, type: string): unknown {
      const name = type.replace(/^java\.\w+\./, '').toLowerCase()
      if (isNil(value)) return null
      if (name === 'string') return (rendering.options.format ?? textOf)(value)
      if (name === 'boolean') return isTrue(value)
      if (/^(int|integer|long|short)$/.test(name)) return Math.trunc(requireNumber(value))
      if (/^(double|float|bigdecimal|number)$/.test(name)) return requireNumber(value)
      throw new TypeError(`A value cannot be converted to ${type}`)
    },
  }
}

/** A copy of the variables, with the context's own methods beside them. */
function context(scope: Scope): object {
  return {
    ...Object.fromEntries(scope.names.map((name) => [name, scope.get(name)])),
    getLocale: () => locale(scope),
    getVariable: (name: string) => admitted(scope.get(String(name))),
    containsVariable: (name: string) => scope.names.includes(name),
    getVariableNames: () => scope.names,
  }
}

function executionInfo(scope: Scope): object {
  const templateNames = templateStackOf(scope)
  const templateMode = scope.rendering.templates.inline.toUpperCase()
  return {
    templateName: templateNames.at(-1),
    processedTemplateName: templateNames[0],
    templateNames,
    templateMode,
    processedTemplateMode: templateMode,
    now: new Date(),
  }
}

type Create = (scope: Scope) => unknown

const FIXED = new Map<string, unknown>(
  Object.entries({ strings, objects, bools, arrays, lists, sets, maps, aggregates }),
)
/** Made once for each rendering. */
const PER_RENDERING = new Map<string, Create>(
  Object.entries<Create>({
    locale,
    messages,
    conversions,
    uris: ({ rendering }) => uris(rendering.settings.strictPathVariables),
    numbers: ({ rendering }) => numbers(rendering.locale),
    dates: ({ rendering }) => dates(rendering.locale, false),
    calendars: ({ rendering }) => dates(rendering.locale, false),
    temporals: ({ rendering }) => dates(rendering.locale, true),
  }),
)
const PER_USE = new Map<string, Create>(
  Object.entries({ ctx: context, vars: context, root: context, execInfo: executionInfo, fields, ids: idsOf }),
)

/** What `#name` stands for. */
export function utilityObject(name: string, scope: Scope): unknown {
  const { objects: made } = scope.rendering
  const known = FIXED.get(name) ?? made.get(name) ?? PER_USE.get(name)?.(scope)
  if (known) return known
  const create = PER_RENDERING.get(name)
  if (!create)
    throw new ReferenceError(
      `There is no #${name}${/^(request|response|session|servletContext|httpServletRequest)$/.test(name) ? '. Put what you need of it in the model' : ''}`,
    )
  return made.set(name, create(scope)).get(name)
}
