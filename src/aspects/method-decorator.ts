import { requireLegacyDecorators } from '../diagnostics/decorator-mode.js'
import { SourcePlace } from '../diagnostics/source-place.js'
import { failure } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'
import type { Class } from '../types/description.js'

export type MethodName = string | symbol
type AnyMethod = (...args: never[]) => unknown
type AsyncMethod = (...args: never[]) => Promise<unknown>

/** Fits a class, a method of the given kind, or a field that holds one, such as a repository's abstract field. */
export interface MethodMark<Method = AnyMethod> {
  (target: Class): void
  <Own extends Method>(target: object, name: MethodName, descriptor: TypedPropertyDescriptor<Own>): void
  <Name extends MethodName>(target: Record<Name, Method>, name: Name): void
}

/** Names the options that a decorator hands to its aspects. */
export interface HasOptions<Options> {
  /** Only the compiler sees it. */
  readonly optionsType?: Options
}

/** What `methodDecorator()` makes. */
export type OwnDecorator<Args extends unknown[], Options, Method = AnyMethod> = ((
  ...args: Args
) => MethodMark<Method>) &
  HasOptions<Options>

/** Where a decorator may be put, and what its arguments mean. */
export interface MethodDecoratorOptions<Args extends unknown[], Options> {
  /** Turns the decorator's arguments into the `options` that aspects get. What it throws stops start-up. */
  readonly options?: (...args: Args) => Options
  /** Whether it is only for methods that return a promise. On a class, it then covers the `async` ones. */
  readonly asyncOnly?: boolean
  /** Whether it is refused on a class. */
  readonly methodsOnly?: boolean
  /** Whether one method may have it several times. */
  readonly repeatable?: boolean
}

export interface DecoratorKind extends Omit<MethodDecoratorOptions<never, unknown>, 'options'> {
  readonly name: string
}

/** One decorator, as it was written in one place. */
export interface Mark {
  readonly kind: DecoratorKind
  /** Absent on a class. */
  readonly member: MethodName | undefined
  readonly options: unknown
  readonly place: SourcePlace | undefined
}

const kinds = new WeakMap<object, DecoratorKind>()
/** By prototype. Those of one method stand as they are written, the topmost first. */
const marks = new WeakMap<object, Mark[]>()
const markedByFile = new Map<string, Set<Class>>()

/** Makes a decorator for methods that return a promise. An aspect's `@Around` gives it its effect. */
export function methodDecorator<Args extends unknown[] = [], Options = undefined>(
  name: string,
  options: MethodDecoratorOptions<Args, Options> & { readonly asyncOnly: true },
): OwnDecorator<Args, Options, AsyncMethod>
/** Makes a decorator for the methods of beans. An aspect's `@Around` or `@OnDecorated` gives it its effect. */
export function methodDecorator<Args extends unknown[] = [], Options = undefined>(
  name: string,
  options?: MethodDecoratorOptions<Args, Options>,
): OwnDecorator<Args, Options>
export function methodDecorator(name: string, traits: MethodDecoratorOptions<unknown[], unknown> = {}): unknown {
  const kind: DecoratorKind = { ...traits, name: name.replace(/^@/, '') }
  const decorator =
    (...args: unknown[]) =>
    (target: object, member?: MethodName, descriptor?: PropertyDescriptor): void => {
      requireLegacyDecorators(member)
      const prototype: object = typeof target === 'function' ? target.prototype : target
      const place = SourcePlace.ofDecorated()
      const refuse = (problem: string, fix: string): never => {
        const owner = `${prototype.constructor.name}${member === undefined ? '' : `.${String(member)}`}`
        throw failure('INVALID_DECLARATION', {
          problem: `@${kind.name}() on ${owner}: ${problem}`,
          place: place?.toString(),
          fix,
        })
      }
      const misplaced = problemWithPlace(kind, target, member, descriptor)
      if (misplaced) refuse(misplaced, `Put it on ${placesFor(kind)}.`)
      let options: unknown
      try {
        options = traits.options?.(...args)
      } catch (error) {
        refuse(messageOf(error), 'Correct its arguments.')
      }
      marks.set(prototype, [{ kind, member, options, place }, ...marksOn(prototype)])
      noteMarked(prototype.constructor, place)
    }
  kinds.set(decorator, kind)
  return decorator
}

function placesFor({ asyncOnly, methodsOnly }: DecoratorKind): string {
  return `${methodsOnly ? '' : 'a class or '}${asyncOnly ? 'an async method' : 'a method'} that is not static`
}

function problemWithPlace(
  kind: DecoratorKind,
  target: object,
  member: MethodName | undefined,
  descriptor: PropertyDescriptor | undefined,
): string | undefined {
  if (member === undefined) return kind.methodsOnly ? 'it is a class.' : undefined
  const mayBe = (key: string, type: unknown): boolean =>
    [undefined, Object, type].includes(Reflect.getOwnMetadata(key, target, member))
  const isCallable = descriptor === undefined ? mayBe('design:type', Function) : typeof descriptor.value === 'function'
  if (typeof target === 'function' || !isCallable) return 'it is not an instance method.'
  return kind.asyncOnly && !mayBe('design:returntype', Promise) ? 'it does not return a promise.' : undefined
}

export function kindOf(decorator: unknown): DecoratorKind | undefined {
  return kinds.get(Object(decorator))
}

export function marksOn(prototype: object): readonly Mark[] {
  return marks.get(prototype) ?? []
}

/** Kept by file, so that start-up also finds the classes that a scanned module does not export. */
export function noteMarked(type: Class, place: SourcePlace | undefined): void {
  if (place) markedByFile.set(place.file, (markedByFile.get(place.file) ?? new Set<Class>()).add(type))
}

export function classesMarkedIn(file: string): Class[] {
  return [...(markedByFile.get(file) ?? [])]
}
