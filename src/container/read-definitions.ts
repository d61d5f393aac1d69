import { type Class, prefixOf } from '../config/binding/decorators.js'
import type { Environment } from '../config/environment.js'
import { METADATA_FIX } from '../diagnostics/decorator-mode.js'
import { failure } from '../diagnostics/startup-error.js'
import { loadNamedClasses } from '../types/load-classes.js'
import { type BeanType, defaultBeanName, rawTypeOf } from './bean-type.js'
import type { BeanDefinition } from './definition.js'
import { constructorPoints, fieldPoints, methodPoints, namesBeanType } from './injection-points.js'
import {
  type AnnotatedMember,
  type Annotations,
  annotatedMembers,
  annotationsOf,
  inheritedMetadata,
} from './metadata.js'
import { beanTypeOf, recordedMethod } from './recorded-types.js'

/** What a bean would be called and looked up by. It is known even for one that is never registered. */
export type BeanIdentity = Pick<
  BeanDefinition,
  'name' | 'type' | 'provides' | 'qualifier' | 'declaration' | 'source' | 'place'
>

export function beanMethodsOf(type: Class): AnnotatedMember[] {
  return annotatedMembers(type).filter(({ annotations }) => annotations.bean)
}

export function classIdentity(type: Class, source: string): BeanIdentity {
  const { name, provides = [], qualifier, place, component } = annotationsOf(type)
  const prefix = prefixOf(type)
  // `class Routes { @Bean() routes() }` is natural, and the method's bean has the better claim to the name.
  const isTaken =
    component === 'configuration' && beanMethodsOf(type).some((method) => method.name === defaultBeanName(type))
  const ownName = isTaken ? type.name : defaultBeanName(type)
  const fallback = prefix ? `${prefix.value}-${type.name}` : ownName
  return {
    name: name ?? fallback,
    type,
    provides,
    qualifier,
    declaration: type.name,
    source,
    place: place ?? prefix?.place,
  }
}

export function methodIdentity(owner: Class, method: AnnotatedMember, source: string): BeanIdentity {
  const { target, name, annotations } = method
  const returned = inheritedMetadata('design:returntype', method)
  const recorded = recordedMethod(owner, target, name)
  const supplied = recorded?.supplies?.map((each) => beanTypeOf(recorded.record, each)) ?? []
  const [declared] = supplied.map(rawTypeOf)
  const type: BeanType | undefined = annotations.bean?.type ?? (namesBeanType(returned) ? returned : declared)
  const { qualifier, place } = annotations
  // A type that is named in @Bean() goes before the declared one.
  const provides = [...(type === declared ? supplied : []), ...(annotations.provides ?? [])]
  const declaration = `${owner.name}.${String(name)}()`
  return { name: annotations.name ?? String(name), type, provides, qualifier, declaration, source, place }
}

function traits({
  scope = 'singleton',
  primary = false,
  lazy = false,
  order,
}: Annotations): Pick<BeanDefinition, 'scope' | 'primary' | 'lazy' | 'order'> {
  return { scope, primary, lazy, order }
}

export function classDefinition(type: Class, source: string): BeanDefinition {
  const annotations = annotationsOf(type)
  return {
    ...classIdentity(type, source),
    ...traits(annotations),
    kind: annotations.component ?? 'component',
    points: [...constructorPoints(type), ...fieldPoints(type)],
    create: (args) => Reflect.construct(type, args),
  }
}

/** Bound once: the check before start-up and the bean share the result. */
export function settingsDefinition(type: Class, source: string, environment: Environment): BeanDefinition {
  let bound: unknown
  return {
    ...classIdentity(type, source),
    ...traits(annotationsOf(type)),
    kind: 'settings',
    section: { prefix: prefixOf(type)?.value ?? '', type },
    points: [],
    create: () => {
      bound ??= environment.bind(type as new () => unknown)
      return bound
    },
  }
}

export function methodDefinition(owner: BeanDefinition, method: AnnotatedMember): BeanDefinition {
  const { target, name, annotations } = method
  const ownerType = owner.type as Class
  const identity = methodIdentity(ownerType, method, owner.source)
  requireBeanType(ownerType, identity, method)
  const isStatic = typeof target === 'function'
  // Taken from the class, because the instance's own method of this name looks the bean up.
  const factory: Class = Reflect.get(isStatic ? ownerType : (ownerType.prototype as object), name)
  return {
    ...identity,
    ...traits({ lazy: owner.lazy, ...annotations }),
    kind: 'method',
    owner: isStatic ? undefined : owner,
    points: methodPoints(ownerType, method, identity.declaration),
    initMethod: annotations.bean?.initMethod,
    destroyMethod: annotations.bean?.destroyMethod ?? true,
    create: (args, context) => Reflect.apply(factory, isStatic ? ownerType : context.owner, args),
  }
}

/** A bean needs a type, unless it was given a name or tokens to be found by. */
export function requireBeanType(
  owner: Class,
  { type, provides, declaration, place }: BeanIdentity,
  method: AnnotatedMember,
): void {
  const { target, name, annotations } = method
  const returned: unknown = Reflect.getOwnMetadata('design:returntype', target, name)
  const isRecorded = recordedMethod(owner, target, name) !== undefined
  const isNamed = annotations.name !== undefined && (isRecorded || (returned !== undefined && returned !== Promise))
  if (type || isNamed || provides.length > 0) return
  const [cause, fix] = isRecorded
    ? [
        'what it returns has no name as a type',
        "Return a class or an interface, or give a token or a name: @Bean(token), @Bean('name').",
      ]
    : !Reflect.hasOwnMetadata('design:paramtypes', target, name)
      ? ['no types were recorded', METADATA_FIX]
      : returned === Promise
        ? ['TypeScript does not record what a promise holds', 'Name the type: @Bean(Type).']
        : returned === undefined
          ? ['its return type is inferred', 'Declare the return type, or name it: @Bean(Type).']
          : [
              'its return type is not a class, or was imported with "import type"',
              "Return a class, or give a token or a name: @Bean(token), @Bean('name').",
            ]
  const problem = `The type of the bean that ${declaration} returns is unknown: ${cause}.`
  throw failure('MISSING_METADATA', { problem, place: place?.toString(), fix })
}

/** The type that a bean was declared with, with its type arguments. */
export function ownTypeOf({ type, provides }: BeanIdentity): BeanType | undefined {
  return provides.find((each) => rawTypeOf(each) === type) ?? type ?? provides[0]
}

export function isAsyncMethod(owner: Class, method: AnnotatedMember): boolean {
  const { target, name } = method
  const recorded = recordedMethod(owner, target, name)
  if (recorded) return recorded.record.typeAt(recorded.returns).kind === 'promise'
  return inheritedMetadata('design:returntype', method) === Promise
}

/** Imports the classes that recorded types name. `entryFiles` are waiting for start-up, and must not be imported. */
export function loadRecordedClasses(entryFiles: readonly string[] = []): Promise<void> {
  return loadNamedClasses({
    bindsFields: (type) => prefixOf(type) !== undefined,
    makesBeans: (type) => beanMethodsOf(type).length > 0,
    isWaiting: (file) => entryFiles.includes(file),
  })
}
