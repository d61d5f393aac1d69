import { SourcePlace } from '../diagnostics/source-place.js'
import { failure, type StartupError } from '../diagnostics/startup-error.js'
import { bullets, didYouMean } from '../diagnostics/wording.js'
import { GenericType, rawTypeOf, Token } from './bean-type.js'
import {
  APPLICATION,
  type BeanDefinition,
  type BeanPoint,
  describeBean,
  describeQuery,
  type Query,
} from './definition.js'
import { annotationsOf } from './metadata.js'
import { NamedType } from './recorded-types.js'
import { type BeanRegistry, typesOf } from './registry.js'

function asker(point: BeanPoint | undefined): string {
  return point ? `The ${point.describe()} needs` : 'The application was asked for'
}

export function missingBean(registry: BeanRegistry, query: Query, point?: BeanPoint): StartupError {
  const ruledOut = registry.findRuledOut(query)
  const reasons = ruledOut.map((bean) => `${bean.declaration} would supply it, but ${bean.reason}`)
  const fixes = [...new Set(ruledOut.flatMap(({ fix }) => fix ?? []))]
  const own = ruledOut.length > 0 ? `Or define a bean ${describeQuery(query)} yourself.` : adviceFor(registry, query)
  return failure('MISSING_BEAN', {
    problem: [`${asker(point)} a bean ${describeQuery(query)}, and there is none.`, bullets(reasons)].join('\n').trim(),
    place: point?.place?.toString(),
    fix: [...fixes, fixes.length > 0 ? own : own.replace('Or d', 'D')].join('\n'),
  })
}

function adviceFor(registry: BeanRegistry, { type, name }: Query): string {
  if (name !== undefined) {
    const names = (type ? registry.find({ type }) : registry.all).map((bean) => bean.name)
    const existing = type && names.length > 0 ? ` The beans of this type are: ${names.join(', ')}.` : ''
    return `Define a bean with that name.${didYouMean(name, names) || existing}`
  }
  if (!type) return 'Register the token in tsyringe, or define a bean for it.'
  const others = type instanceof GenericType ? registry.find({ type: type.raw }) : []
  if (others.length > 0) return `Define one. These have other type arguments: ${others.map(describeBean).join(', ')}.`
  const raw = rawTypeOf(type)
  if (raw !== type) return adviceFor(registry, { type: raw })
  if (type === Set || type === Map)
    return `Return a ${type.name} from a @Bean method. To take all beans of a type, declare an array.`
  const namesake = registry.all.find((bean) => [...typesOf(bean)].some((other) => other.name === type.name))
  if (namesake) return `${describeBean(namesake)} has another type that is also called ${type.name}. Import that one.`
  if (type instanceof NamedType)
    return `Write "implements ${type.name}" on a @Component(), or make ${type.name} the return type of a @Bean method.`
  if (type instanceof Token) return `Define it with @Bean(token) or @Component({ provides: [token] }).`
  if (annotationsOf(type).component) {
    return `${type.name} is a component, but was not found. Export it from a scanned folder, or list it in run({ components }).`
  }
  return (
    `Add @Component() to ${type.name} or to a class that extends it, or return one from a @Bean method. ` +
    `A class that only implements it needs @Component({ provides: [${type.name}] }).`
  )
}

export function ambiguousBean(candidates: readonly BeanDefinition[], query: Query, point?: BeanPoint): StartupError {
  const primary = candidates.filter((bean) => bean.primary)
  const listed = primary.length > 1 ? primary : candidates
  const { type } = query
  const all =
    type instanceof NamedType || type instanceof GenericType
      ? `as ${type.name}[]`
      : `with @InjectAll(${type?.name ?? 'Type'})`
  const choose = `choose one with @Qualifier('${listed[0]?.name}'), or take them all ${all}.`
  return failure('AMBIGUOUS_BEAN', {
    problem:
      `${asker(point)} one bean ${describeQuery(query)}, and ${listed.length} ${primary.length > 1 ? 'are @Primary' : 'fit'}:\n` +
      bullets(listed.map(describeBean)),
    place: point?.place?.toString(),
    fix: `${primary.length > 1 ? 'Leave only one' : 'Mark one'} @Primary(), ${choose}`,
  })
}

/** `path` ends with a bean that is on it already. */
export function dependencyCycle(path: readonly BeanDefinition[]): StartupError {
  const circle = path.slice(path.indexOf(path.at(-1) as BeanDefinition))
  return failure('DEPENDENCY_CYCLE', {
    problem:
      `These beans depend on each other in a circle: ${circle.map(({ name }) => name).join(' → ')}\n` +
      bullets(circle.slice(0, -1).map(describeBean)),
    place: (circle.find(({ source }) => source === APPLICATION) ?? circle[0])?.place?.toString(),
    fix: 'Move what they share into a bean of its own, or delay one link with @Lazy() or @InjectProvider(() => Type).',
  })
}

export function notReady(bean: BeanDefinition): StartupError {
  return failure('ASYNC_BEAN', {
    problem: `The bean ${describeBean(bean)} is created asynchronously, and is not ready yet.`,
    place: SourcePlace.ofCaller()?.toString(),
    fix: ['singleton', 'prototype'].includes(bean.scope)
      ? 'Inject it as a parameter, which waits for it, or await getAsync() on an ObjectProvider.'
      : `A bean of the scope "${bean.scope}" must be created synchronously. Give it an async method for the slow part.`,
  })
}

export function unknownScope(bean: BeanDefinition, custom: readonly string[]): StartupError {
  return failure('INVALID_DECLARATION', {
    problem: `The bean ${describeBean(bean)} has the unknown scope "${bean.scope}".`,
    place: bean.place?.toString(),
    fix: `Use one of: ${['singleton', 'prototype', ...custom].join(', ')}.`,
  })
}
