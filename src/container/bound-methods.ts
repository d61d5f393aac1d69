import { type Class, prefixedMethods } from '../config/binding/decorators.js'
import { shapeOf } from '../config/binding/fields.js'
import type { Section } from '../config/catalog.js'
import type { SettingsEnvironment } from '../config/environment.js'
import { failure } from '../diagnostics/startup-error.js'
import { presentType } from '../types/description.js'
import type { BeanDefinition } from './definition.js'
import type { AnnotatedMember } from './metadata.js'
import { type BeanIdentity, beanMethodsOf } from './read-definitions.js'
import { recordedMethod } from './recorded-types.js'

/** The keys that a `@Bean` method's result is bound from, if it has `@ConfigurationProperties`. */
export function sectionOf(owner: Class, method: AnnotatedMember, identity: BeanIdentity): Section | undefined {
  const prefix = prefixedMethods(owner).get(method.name)
  if (!prefix) return undefined
  const type = typeof identity.type === 'function' ? identity.type : recordedResult(owner, method, identity)
  if (type && type.length === 0) return { prefix: prefix.value, type }
  throw failure('INVALID_DECLARATION', {
    problem: `Settings cannot be bound to what ${identity.declaration} returns: ${type ? `the constructor of ${type.name} takes arguments` : 'its fields are unknown'}.`,
    place: prefix.place?.toString(),
    fix: 'Bind a class of options that has fields and no constructor parameters, and make the bean from that.',
  })
}

/** The class that the binder takes for an interface. */
function recordedResult(
  owner: Class,
  { target, name }: AnnotatedMember,
  { declaration, place }: BeanIdentity,
): Class | undefined {
  const recorded = recordedMethod(owner, target, name)
  const returned = recorded && presentType(recorded.record.typeAt(recorded.returns))
  const described = returned?.kind === 'promise' ? returned.element : returned
  const shape =
    described &&
    shapeOf({ label: declaration, place, options: {}, designType: Object, described, usage: '@Property(%s)' })
  return shape?.kind === 'object' ? shape.type : undefined
}

export function withBinding(
  definition: BeanDefinition,
  section: Section,
  environment: SettingsEnvironment,
): BeanDefinition {
  const bind = (bean: unknown): unknown => (bean ? environment.bindInto(bean, section, definition.declaration) : bean)
  return {
    ...definition,
    section,
    create(args, context): unknown {
      const made = definition.create(args, context)
      return made instanceof Promise ? made.then(bind) : bind(made)
    },
  }
}

export function refuseStrayPrefixes(type: Class): void {
  for (const [name, { place }] of prefixedMethods(type)) {
    if (beanMethodsOf(type).some((method) => method.name === name)) continue
    const problem = `${type.name}.${String(name)}() has @ConfigurationProperties, but makes no bean, so nothing would be bound.`
    throw failure('INVALID_DECLARATION', { problem, place: place?.toString(), fix: 'Add @Bean().' })
  }
}
