import type { Class } from '../config/binding/decorators.js'
import { shapeOf } from '../config/binding/fields.js'
import { METADATA_FIX } from '../diagnostics/decorator-mode.js'
import type { SourcePlace } from '../diagnostics/source-place.js'
import { failure, type StartupError } from '../diagnostics/startup-error.js'
import type { RecordedSlot, RecordedWish } from '../types/record.js'
import { recordOf } from '../types/recorded-classes.js'
import { type BeanType, dereference, GenericType, isBeanType, lineageOf, rawTypeOf } from './bean-type.js'
import { ObjectProvider } from './contracts.js'
import type { InjectionPoint } from './definition.js'
import { type AnnotatedMember, type Annotations, annotatedMembers, annotationsOf } from './metadata.js'
import { isClassSyntax, parameterNames } from './parameter-names.js'
import { beanTypeOf, recordedField, recordedMethod, recordedParameters, type WithRecord } from './recorded-types.js'
import { readDescriptor, tsyringeDescriptors } from './tsyringe-metadata.js'

/** A parameter or field, before it is known what to put there. */
interface Slot {
  describe(): string
  readonly place: SourcePlace | undefined
  readonly field?: string | symbol
  readonly annotations: Readonly<Annotations>
  readonly designType: unknown
  readonly hasMetadata: boolean
  readonly hasDefault: boolean
  readonly recorded: WithRecord<RecordedSlot> | undefined
}

const SETTING = "Add @Value('${some.key}') for a setting, or @Inject(token) for a bean."

/** The design types that name no bean, with the cause and the fix. */
const NOT_A_BEAN_TYPE = new Map<unknown, readonly [string, string]>([
  [
    Object,
    [
      'its type is an interface, a union or inferred, and none of those exists at run time',
      'Declare it as a class (an abstract one serves as an interface), or name it with @Inject(token). ' +
        'For a bean that may be absent, write "@Optional() name?: Type".',
    ],
  ],
  [
    Function,
    [
      'its type is a function, or a class that was imported with "import type"',
      'Import the class without "type", or name the bean with @Inject(token).',
    ],
  ],
  [undefined, ['its type was undefined, as in a circular import', 'Name it with @Inject(() => Type).']],
  [Array, ['TypeScript does not record what an array holds', 'Add @InjectAll(Type).']],
  [ObjectProvider, ['TypeScript does not record what a provider provides', 'Add @InjectProvider(Type).']],
  [Promise, ['a promise is not a bean', 'Declare the type itself: asynchronous beans are awaited first.']],
  [String, ['a string is not a bean', SETTING]],
  [Number, ['a number is not a bean', SETTING]],
  [Boolean, ['a boolean is not a bean', SETTING]],
])

export function namesBeanType(designType: unknown): designType is Class {
  return typeof designType === 'function' && !NOT_A_BEAN_TYPE.has(designType)
}

export function constructorPoints(type: Class): InjectionPoint[] {
  const declaring = lineageOf(type).find(declaresConstructor)
  if (!declaring) return []
  const descriptors = tsyringeDescriptors(declaring)
  const place = annotationsOf(declaring).place ?? annotationsOf(type).place
  // An unrecorded subclass may have a constructor of its own, which its base's record knows nothing of.
  const recorded = recordOf(type) ?? recordOf(declaring)
  const slots = parameterSlots(
    declaring,
    undefined,
    `${declaring.name}'s constructor`,
    place,
    recordedParameters(recorded),
  )
  if (
    declaring !== type &&
    slots.some(({ hasMetadata }) => !hasMetadata) &&
    Reflect.hasOwnMetadata('design:paramtypes', declaring) === false
  ) {
    throw failure('MISSING_METADATA', {
      problem: `${type.name} inherits the constructor of ${declaring.name}, whose parameter types were not recorded.`,
      place: place?.toString(),
      fix: `Give ${type.name} a constructor of its own that calls super(…).`,
    })
  }
  return slots.map((slot, index) => {
    const descriptor = descriptors[index]
    if (!descriptor) return pointFor(slot)
    if (!descriptor.transform) return { describe: slot.describe, place, ...readDescriptor(descriptor) }
    throw failure('INVALID_DECLARATION', {
      problem: `The ${slot.describe()} uses a tsyringe transform, which a Vernal bean cannot.`,
      place: place?.toString(),
      fix: 'Inject the bean itself, or compute the value in a @Bean method.',
    })
  })
}

/** Old-style base classes such as EventEmitter take optional arguments that nobody means to inject. */
function declaresConstructor(type: Class): boolean {
  if (Reflect.hasOwnMetadata('design:paramtypes', type)) return true
  return isClassSyntax(type) && parameterNames(type) !== undefined
}

export function methodPoints(
  owner: Class,
  { target, name, annotations }: AnnotatedMember,
  label: string,
): InjectionPoint[] {
  return parameterSlots(
    target,
    name,
    label,
    annotations.place,
    recordedParameters(recordedMethod(owner, target, name)),
    annotations,
  ).map(pointFor)
}

export function fieldPoints(type: Class): InjectionPoint[] {
  return annotatedMembers(type)
    .filter(
      ({ annotations: { inject, value, optional, qualifier, bean } }) =>
        !bean && (inject || value || optional || qualifier),
    )
    .map(({ target, name, annotations }) =>
      pointFor({
        describe: () => `field ${type.name}.${String(name)}`,
        place: annotations.place,
        field: name,
        annotations,
        designType: Reflect.getOwnMetadata('design:type', target, name),
        hasMetadata: Reflect.hasOwnMetadata('design:type', target, name),
        hasDefault: false,
        recorded: recordedField(type, target, name),
      }),
    )
}

function parameterSlots(
  target: object,
  method: string | symbol | undefined,
  label: string,
  place: SourcePlace | undefined,
  recorded: readonly WithRecord<RecordedSlot>[] | undefined,
  { written, parameters = [] }: Readonly<Annotations> = annotationsOf(target),
): Slot[] {
  const callable = written ?? (target as Class)
  const types: unknown[] | undefined = Reflect.getOwnMetadata('design:paramtypes', target, method as string)
  return Array.from(
    { length: types?.length ?? recorded?.length ?? Math.max(callable.length, parameters.length) },
    (_, index) => ({
      describe(): string {
        const name = recorded?.[index]?.name || parameterNames(callable)?.[index]
        return `parameter ${name ? `"${name}"` : index + 1} of ${label}`
      },
      place,
      annotations: parameters[index] ?? {},
      designType: types?.[index],
      hasMetadata: types !== undefined || recorded !== undefined,
      hasDefault: recorded?.[index] ? recorded[index].hasDefault === true : index >= callable.length,
      recorded: recorded?.[index],
    }),
  )
}

function pointFor(slot: Slot): InjectionPoint {
  const { describe, place, field, annotations, designType, hasDefault, recorded } = slot
  const { value, inject, qualifier } = annotations
  const described = recorded?.record.typeAt(recorded.type)
  if (value) {
    if (!slot.hasMetadata && !recorded && !value.options.type) throw unknownType(slot)
    const usage = `@Value('${value.expression}', %s)`
    const shape = shapeOf({ label: describe(), place, options: value.options, designType, described, usage })
    return { mode: 'value', describe, place, field, shape, ...value }
  }

  const reference = inject?.reference
  const name = typeof reference === 'string' ? reference : qualifier
  const isHinted = reference !== undefined && typeof reference !== 'string'
  const declared = isHinted ? undefined : declaredWish(slot, name !== undefined)
  const type = isHinted ? dereference(reference) : declared?.type
  const mode = declared?.mode ?? inject?.mode ?? 'one'
  const optional = annotations.optional === true || hasDefault || described?.kind === 'nullable'
  if (!isBeanType(type) && (name === undefined || mode !== 'one')) {
    if ((hasDefault || (described?.kind === 'nullable' && described.takesUndefined)) && !inject)
      return { mode: 'skip', describe, place, field }
    throw unknownType(mode === 'one' ? slot : { ...slot, designType: undefined, recorded: undefined })
  }
  return {
    mode: mode === 'one' && annotations.lazy ? 'lazy' : mode,
    describe,
    place,
    field,
    query: { type, name },
    optional,
    keepsDefault: hasDefault && !isHinted,
    isNullIfAbsent: described?.kind === 'nullable' && !described.takesUndefined,
  }
}

/** What the declared type asks for. A name alone settles it, unless the type is a class or a provider. */
function declaredWish(
  { recorded, designType, annotations }: Slot,
  isNamed: boolean,
): { type: BeanType; mode?: RecordedWish['mode'] } | undefined {
  const design = namesBeanType(designType) ? designType : undefined
  if (!recorded?.wish || (annotations.inject && annotations.inject.mode !== 'one')) return design && { type: design }
  const { mode } = recorded.wish
  const type = beanTypeOf(recorded.record, recorded.wish)
  if (isNamed && mode !== 'provider' && (mode === 'all' || typeof rawTypeOf(type) !== 'function'))
    return design && { type: design }
  // The metadata has the very class that the code imports, where a package has two builds of it.
  if (mode !== 'one' || !design) return { type, mode }
  return { type: type instanceof GenericType ? new GenericType(type.name, design, type.typeArguments) : design }
}

const NAMELESS = [
  'its type has no name that a bean could be found by',
  `Declare an interface or a class for it. ${SETTING}`,
] as const

function unknownType({ describe, place, designType, hasMetadata, recorded }: Slot): StartupError {
  const isPlain = [String, Number, Boolean, Promise].includes(designType as never)
  const [cause, fix] = (recorded && !isPlain && NAMELESS) ||
    (hasMetadata && NOT_A_BEAN_TYPE.get(designType)) || [
      'no parameter types were recorded',
      `Make sure that the class has a decorator such as @Component(). ${METADATA_FIX}`,
    ]
  const problem = `It is unknown what to inject into the ${describe()}: ${cause}.`
  return failure('MISSING_METADATA', { problem, place: recorded?.place ?? place?.toString(), fix })
}
