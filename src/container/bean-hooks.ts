import type { Class } from '../config/binding/decorators.js'
import { failure } from '../diagnostics/startup-error.js'
import type { BeanDefinition } from './definition.js'
import { annotatedMembers } from './metadata.js'

export type Hook = () => unknown

const DISPOSE_METHODS = [Symbol.asyncDispose, Symbol.dispose, 'dispose']
/** Spring's `shutdown` is not among them: on a Redis client, it stops the server. */
const CLOSE_METHODS = [...DISPOSE_METHODS, 'close', 'disconnect']

export function classOfInstance(bean: unknown): Class | undefined {
  return typeof bean === 'object' && bean !== null ? Object.getPrototypeOf(bean)?.constructor : undefined
}

export function initHooks(definition: BeanDefinition, bean: unknown): Hook[] {
  return bind(definition, bean, [...decorated(bean, 'init'), definition.initMethod])
}

/** A subclass closes before its base class does. Usual method names count only where nothing else was said. */
export function destroyHooks(definition: BeanDefinition, bean: unknown): Hook[] {
  const { destroyMethod } = definition
  const named = [...decorated(bean, 'destroy').reverse(), ...(typeof destroyMethod === 'string' ? [destroyMethod] : [])]
  if (named.length > 0 || destroyMethod === false) return bind(definition, bean, named)
  const usual = (destroyMethod ? CLOSE_METHODS : DISPOSE_METHODS).find(
    (name) => typeof Object(bean)[name] === 'function',
  )
  return bind(definition, bean, [usual])
}

function decorated(bean: unknown, hook: 'init' | 'destroy'): (string | symbol)[] {
  const type = classOfInstance(bean)
  return type
    ? annotatedMembers(type).flatMap(({ name, annotations }) => (annotations.hook === hook ? [name] : []))
    : []
}

function bind(definition: BeanDefinition, bean: unknown, names: readonly (string | symbol | undefined)[]): Hook[] {
  return [...new Set(names)].flatMap((name) => {
    if (name === undefined) return []
    const method: unknown = Object(bean)[name]
    if (typeof method === 'function') return [(): unknown => method.call(bean)]
    throw failure('INVALID_DECLARATION', {
      problem: `The bean that ${definition.declaration} returns has no method "${String(name)}".`,
      place: definition.place?.toString(),
      fix: 'Correct initMethod or destroyMethod in its @Bean.',
    })
  })
}
