import type { Class, TypeDescription } from 'vernal'
import type { Conversion } from '../../conversion/built-in.js'
import type { TypeDescriptor } from '../../conversion/converters.js'
import { MultipartFile } from '../../http/multipart-file.js'
import {
  classOf,
  type PresentType,
  present,
  type TypeOf,
  takesNull,
  takesUndefined,
  type Usage,
  usageOf,
} from '../../metadata/described-types.js'
import type { Shape } from '../../metadata/shapes.js'
import { TypeFindings } from '../../metadata/type-findings.js'
import { memberConstraints, validMembers } from '../../validation/constraints.js'
import type { Rules } from '../../validation/validator.js'
import { fieldDateFormats } from '../decorators.js'
import type { WebDataBinder } from '../web-data-binder.js'
import { listReader, mapReader, tupleReader } from './collection-readers.js'
import { typeOfMember } from './hints.js'
import { type BoundMember, objectReader } from './object-reader.js'
import type { Reader } from './reading.js'
import { ANY_READER, enumValuesOf, FILE_READER, NEVER_READER, singleReader } from './single-readers.js'
import { nullableReader, unionReader } from './union-readers.js'

/** Where a type stands, with all that changes how it is read there. */
export interface Position extends Usage, Pick<TypeDescriptor, 'pattern' | 'iso'> {
  /** Without indexes, as `@InitBinder` names it. */
  readonly path: string
  /** Whether `@Valid()` reaches it. */
  readonly isValidated: boolean
  /** The object types on the way, where the binder's rules go by path. */
  readonly above: readonly TypeDescription[]
}

const KEY_KINDS: readonly string[] = ['string', 'number', 'integer', 'bigint', 'enum']

/** Makes the readers for the types of one parameter, as its binder sees them. */
export class Readers {
  readonly #binder: WebDataBinder
  readonly #findings: TypeFindings
  readonly #known = new Map<TypeDescription, Map<string, Reader>>()
  /** The classes that are being tried for whether their members can be bound. */
  readonly #probing = new Set<TypeDescription>()

  constructor(binder: WebDataBinder, findings: TypeFindings) {
    this.#binder = binder
    this.#findings = findings
  }

  for(type: TypeDescription, at: Position): Reader {
    if (type.kind === 'nullable') return nullableReader(type, this.for(type.type, at))
    // Each use of what cannot be bound is reported.
    const isShared = ['object', 'union', 'list', 'map', 'tuple'].includes(type.kind)
    const key = `${at.isValidated} ${at.pattern} ${at.iso} ${this.#binder.dependsOnPaths ? at.path : ''}`
    const byKey = this.#known.get(type) ?? new Map<string, Reader>()
    const known = isShared ? byKey.get(key) : undefined
    if (known) return known
    // A type that contains itself meets this reader before it is whole.
    const shape = { kind: 'any' } as Shape
    const reader = { ...outlineOf(type), shape } as Reader
    this.#known.set(type, byKey.set(key, reader))
    const made = this.#make(type, at)
    if (made === NEVER_READER) byKey.delete(key)
    const limits = (type.limits ?? made.shape.limits) && { ...type.limits, ...made.shape.limits }
    const remarks =
      made.isSingle && type.kind === 'object' && !made.names
        ? {}
        : { name: type.name ?? '', doc: type.doc, isDeprecated: type.isDeprecated }
    return Object.assign(reader, made, { shape: Object.assign(shape, made.shape, remarks, { limits }) })
  }

  #make(type: PresentType, at: Position): Reader {
    const inner = (each: TypeDescription): Reader => this.for(each, at)
    switch (type.kind) {
      case 'any':
        return ANY_READER
      case 'never':
        return NEVER_READER
      case 'list':
        return listReader(type, inner(type.element))
      case 'tuple':
        return tupleReader(type, type.elements.map(inner), type.rest && inner(type.rest))
      case 'map':
        if (!KEY_KINDS.includes(type.key.kind)) return this.#refuse(at, 'its keys are not strings or numbers')
        return mapReader(type, inner(type.key), inner(type.element))
      case 'union':
        return unionReader(type, type.options.map(inner))
      case 'object':
        return this.#object(type, at)
      case 'promise':
      case 'stream':
        return this.#refuse(at, `a request cannot hold a ${type.kind}`)
      case 'unsupported':
        return this.#refuse(at, `${type.name} ${type.reason}`)
      default:
        return this.#single(type, this.#conversionFor(type, at)) ?? NEVER_READER
    }
  }

  #refuse(at: Position, reason: string): Reader {
    this.#findings.refuse(at, `cannot be bound: ${reason}`)
    return NEVER_READER
  }

  #single(type: PresentType, conversion: Conversion | undefined): Reader | undefined {
    return conversion && singleReader(type, conversion)
  }

  #conversionFor(type: PresentType, at: Position): Conversion | undefined {
    const { allowed, restore } = type.kind === 'enum' ? enumValuesOf(type) : { allowed: undefined, restore: undefined }
    try {
      const target = { type: classOf(type) as Class, pattern: at.pattern, iso: at.iso, enum: allowed }
      const conversion = this.#binder.conversionFor(target, at.path)
      if (!conversion || !restore) return conversion
      return { ...conversion, convert: (text, locale) => restore(conversion.convert(text, locale)) }
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error
      return void this.#refuse(at, `its @DateTimeFormat is wrong. ${error.message.replace(/\.$/, '')}`)
    }
  }

  #object(type: TypeOf<'object'>, at: Position): Reader {
    if (type.class === MultipartFile) return FILE_READER
    const conversion = type.class && this.#conversionFor(type, at)
    const asText = conversion && this.#single(type, conversion)
    const obstacle = obstacleTo(type)
    // A class that a converter supplies need not have members that can be bound.
    if (asText && (!conversion.mayWait || obstacle || !this.#hasBindableMembers(type, at))) return asText
    return obstacle ? this.#refuse(at, obstacle) : this.#members(type, at, asText)
  }

  #hasBindableMembers(type: TypeOf<'object'>, at: Position): boolean {
    if (this.#probing.has(type)) return true
    const findings = new TypeFindings()
    const probe = new Readers(this.#binder, findings)
    for (const each of [...this.#probing, type]) probe.#probing.add(each)
    probe.#members(type, at, undefined)
    return findings.isEmpty
  }

  /** A handler would find `undefined` where the type promises a value. */
  #warnOfUnset(type: TypeOf<'object'>, at: Position): void {
    const promised = type.members.filter((member) => member.access === 'readonly' && !takesUndefined(member.type))
    const instance = type.class && promised.length > 0 ? Reflect.construct(type.class, []) : {}
    for (const member of promised.filter(({ name }) => instance[name] === undefined))
      this.#findings.warn(
        usageOf(member, type, at),
        'is readonly, so no request sets it, and it has no default. Make it optional, or drop readonly',
      )
  }

  #members(type: TypeOf<'object'>, outer: Position, asText: Reader | undefined): Reader {
    const { dependsOnPaths } = this.#binder
    const above = dependsOnPaths ? [...outer.above, type] : outer.above
    const settable = type.members.filter(({ access }) => access === undefined)
    if (settable.length === 0 && type.members.length > 0)
      return this.#refuse(
        outer,
        `all members of ${type.name ?? 'its type'} are readonly, and a request sets no readonly member of a class`,
      )
    this.#warnOfUnset(type, outer)
    // With rules by path, a type that contains itself is spelled out, which must end somewhere.
    const isSpent = above.filter((other) => other === type).length > 3
    const members = (isSpent ? [] : settable).flatMap((declared): BoundMember[] => {
      const isGenerated = declared.class && this.#binder.conversionService.isGenerated(declared.class, declared.name)
      const written = typeOfMember(declared)
      const optional = {
        kind: 'nullable',
        type: present(written),
        takesNull: takesNull(written),
        takesUndefined: true,
      } as const
      // A type such as `Pick<Order, 'version'>` asks for the field, and gets no value from a store.
      const member = { ...declared, type: isGenerated && type.class ? optional : written }
      const { name } = member
      const owner = type.class ?? member.class
      const path = outer.path === '' ? name : `${outer.path}.${name}`
      if (name === '__proto__' || this.#binder.forbids(path)) return []
      const all = owner ? memberConstraints.findAll(owner, name).flat() : []
      if (owner && all.length > 0) this.#findings.noteConstraints(owner, outer.isValidated, outer)
      // An interface's member can have no @Valid() of its own.
      const isValidated = outer.isValidated && (!owner || validMembers.find(owner, name) === true)
      const format = owner && fieldDateFormats.find(owner, name)
      const reader = this.for(member.type, { ...usageOf(member, type, outer), ...format, path, isValidated, above })
      if (!this.#binder.allows(path) && !hasMembers(reader.shape)) return []
      // What `Partial` has made optional may be left out, whatever its decorators say.
      const isLoosened = !type.class && takesUndefined(member.type)
      const constraints = outer.isValidated
        ? all.map((rule) => (isLoosened ? { ...rule, checksAbsence: false } : rule))
        : []
      return [{ member, reader, constraints }]
    })
    if (type.class && memberConstraints.findAll(type.class).length > 0)
      this.#findings.noteConstraints(type.class, outer.isValidated, outer)
    return objectReader({
      name: type.name ?? '',
      type: type.class,
      members,
      rest: type.rest && this.#binder.allows(`${outer.path}.*`) ? this.for(type.rest, outer) : undefined,
      asText: outer.path === '' || this.#binder.allows(outer.path) ? asText : undefined,
      rules: outer.isValidated && !type.class ? rulesOf(members) : undefined,
    })
  }
}

/** What a union needs to know of an option that is not whole yet. */
function outlineOf({ kind }: PresentType): Omit<Reader, 'shape' | 'read'> {
  const isList = kind === 'list' || kind === 'tuple'
  if (kind === 'union') return { kinds: ANY_READER.kinds, expected: 'a value of its type', typeName: 'Object' }
  return {
    kinds: [isList ? 'array' : 'object'],
    expected: isList ? 'a list' : 'an object',
    typeName: isList ? 'Array' : 'Object',
  }
}

function obstacleTo({ name, class: type, isClass, isOpaque }: TypeOf<'object'>): string | undefined {
  if (isOpaque) return `${name} is an object with behaviour, not data`
  if (isClass && !type) return `the class ${name} could not be loaded. Import it somewhere`
  return type && type.length > 0 ? `the constructor of ${name} takes arguments` : undefined
}

/** Whether anything below a path that is not allowed itself is. */
function hasMembers(shape: Shape): boolean {
  if (shape.kind === 'object') return shape.fields.size > 0
  if (shape.kind === 'union') return shape.options.every((option) => option.kind === 'null' || hasMembers(option))
  return 'element' in shape && shape.element !== shape && hasMembers(shape.element)
}

function rulesOf(members: readonly BoundMember[]): Rules {
  const fields = members.map(({ member: { name, class: owner }, reader, constraints }) => ({
    name,
    type: reader.typeName,
    constraints,
    cascades: reader.shape.kind !== 'any' && (!owner || validMembers.find(owner, name) === true),
  }))
  return { fields, whole: [] }
}
