import '../diagnostics/reflection.js'
import type { Class, PropertyOptions } from '../config/binding/decorators.js'
import { requireLegacyDecorators } from '../diagnostics/decorator-mode.js'
import { SourcePlace } from '../diagnostics/source-place.js'
import { type BeanReference, type BeanType, lineageOf } from './bean-type.js'

/** `singleton` has one instance per application, `prototype` one per injection or look-up. Others need a `CustomScope`. */
export type BeanScope = 'singleton' | 'prototype' | (string & {})

/** What decorators have said about a class, method, field or parameter. They record, and do nothing else. */
export interface Annotations {
  place?: SourcePlace | undefined
  /** A method as it was written, before any decorator has wrapped it. */
  written?: Class | undefined
  component?: 'component' | 'configuration'
  bean?: { type?: BeanType | undefined; initMethod?: string | undefined; destroyMethod?: string | false | undefined }
  name?: string | undefined
  provides?: readonly BeanType[] | undefined
  scope?: BeanScope | undefined
  primary?: boolean
  lazy?: boolean
  order?: number
  qualifier?: string
  imports?: readonly Class[]
  lateImports?: readonly (() => Promise<Class>)[]
  hook?: 'init' | 'destroy'
  listensTo?: readonly Class[]
  advice?: readonly RecordedAdvice[]
  inject?: { mode: 'one' | 'all' | 'provider'; reference: BeanReference | string | undefined }
  optional?: boolean
  value?: { expression: string; options: PropertyOptions }
  parameters?: Annotations[]
}

/** What `@Around` or `@OnDecorated` was given. */
export interface RecordedAdvice {
  /** A decorator or a class. */
  readonly target: object
  readonly wraps: boolean
  readonly prepare?: string | undefined
  readonly methods?: readonly string[] | undefined
}

export type Member = string | symbol | undefined

/** Keyed by the class for itself and its static members, and by its prototype for instance members. */
const recorded = new WeakMap<object, Map<Member, Annotations>>()
const NONE: Readonly<Annotations> = Object.freeze({})

export function annotationsOf(target: object, member?: Member): Readonly<Annotations> {
  return recorded.get(target)?.get(member) ?? NONE
}

/** The record for whatever a decorator was applied to. */
export function annotate(target: object, member?: Member, position?: unknown): Annotations {
  requireLegacyDecorators(member)
  const members = recorded.get(target) ?? new Map<Member, Annotations>()
  const annotations: Annotations = members.get(member) ?? {
    place: SourcePlace.ofDecorated(),
    written: member === undefined ? undefined : Object.getOwnPropertyDescriptor(target, member)?.value,
  }
  recorded.set(target, members.set(member, annotations))
  if (typeof position !== 'number') return annotations
  annotations.parameters ??= []
  annotations.parameters[position] ??= {}
  return annotations.parameters[position]
}

export interface AnnotatedMember {
  /** The class or prototype that declares it. */
  readonly target: object
  readonly name: string | symbol
  readonly annotations: Readonly<Annotations>
  /** The records that `annotations` is made of, the base class's first. */
  readonly layers: readonly Readonly<Annotations>[]
}

/** A class's decorated members, inherited ones first. An override keeps what it does not restate. */
export function annotatedMembers(type: Class): AnnotatedMember[] {
  const members = new Map<string | symbol, AnnotatedMember>()
  for (const link of lineageOf(type).reverse()) {
    for (const target of [link.prototype as object, link]) {
      for (const [name, own] of recorded.get(target) ?? []) {
        if (name === undefined) continue
        const base = members.get(name)
        const inherits = base !== undefined && typeof base.target === typeof target && !isWhole(own)
        const layers = inherits ? [...base.layers, own] : [own]
        members.set(name, { target, name, annotations: inherits ? overlay(base.annotations, own) : own, layers })
      }
    }
  }
  return [...members.values()]
}

/** As in Spring, a second `@Bean` declares its bean afresh. So does a decorator that says what to inject. */
function isWhole({ bean, inject, value }: Annotations): boolean {
  return (bean ?? inject ?? value) !== undefined
}

function overlay(base: Annotations, own: Annotations): Annotations {
  const length = Math.max(base.parameters?.length ?? 0, own.parameters?.length ?? 0)
  const parameters = Array.from({ length }, (_, at) => {
    const restated = own.parameters?.[at] ?? {}
    return isWhole(restated) ? restated : { ...base.parameters?.[at], ...restated }
  })
  return { ...base, ...own, parameters }
}

/** What the compiler has emitted for a method, or else for the nearest one that it overrides. */
export function inheritedMetadata(
  key: string,
  { target, name }: AnnotatedMember,
  pick: (found: never) => unknown = (found) => found,
): unknown {
  for (let link: object | null = target; link; link = Object.getPrototypeOf(link)) {
    const found = pick(Reflect.getOwnMetadata(key, link, name) as never)
    if (found !== undefined) return found
  }
  return undefined
}

/** Component names by file, so that scanning can tell when one was not exported. */
const componentsByFile = new Map<string, Set<string>>()

export function noteComponent(type: Class): void {
  const file = annotationsOf(type).place?.file
  if (file) componentsByFile.set(file, (componentsByFile.get(file) ?? new Set<string>()).add(type.name))
}

export function componentsDeclaredIn(file: string): ReadonlySet<string> {
  return componentsByFile.get(file) ?? new Set()
}
