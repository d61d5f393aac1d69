import type { Class } from 'vernal'

export type Member = string | symbol | undefined

/** What one kind of decorator has recorded, by class or prototype and by member. */
export class Annotation<T> {
  readonly #recorded = new WeakMap<object, Map<Member, T>>()

  set(target: object, member: Member, value: T): void {
    this.#recorded.set(target, (this.#recorded.get(target) ?? new Map<Member, T>()).set(member, value))
  }

  own(target: object, member?: Member): T | undefined {
    return this.#recorded.get(target)?.get(member)
  }

  /** On a class, or with `member` on one of its methods or fields. The nearest class that has one counts. */
  find(type: Class, member?: Member): T | undefined {
    for (const target of chainOf(member === undefined ? type : (type.prototype as object))) {
      const value = this.own(target, member)
      if (value !== undefined) return value
    }
    return undefined
  }

  /** As `find`, with what each class in the chain has recorded, the base class's first. */
  findAll(type: Class, member?: Member): T[] {
    const chain = chainOf(member === undefined ? type : (type.prototype as object)).reverse()
    return chain.map((target) => this.own(target, member)).filter((value) => value !== undefined)
  }

  /** The decorated methods or fields of a class, inherited ones first. */
  members(type: Class): Map<string, T> {
    const chain = chainOf(type.prototype as object).reverse()
    return new Map(chain.flatMap((target) => [...(this.#recorded.get(target) ?? [])]) as [string, T][])
  }

  decorator(value: T): ClassDecorator & MethodDecorator & PropertyDecorator {
    return (target: object, member?: Member) => this.set(target, member, value)
  }
}

function chainOf(target: object | null | undefined): object[] {
  return target ? [target, ...chainOf(Object.getPrototypeOf(target))] : []
}

/** What one kind of decorator has recorded on parameters. */
export class ParameterAnnotation<T> {
  readonly #methods = new Annotation<T[]>()

  set(target: object, member: Member, index: number, value: T): void {
    this.#methods.set(target, member, Object.assign(this.#methods.own(target, member) ?? [], { [index]: value }))
  }

  own(target: object, member: Member, index: number): T | undefined {
    return this.#methods.own(target, member)?.[index]
  }

  /** An override keeps what it does not restate for that parameter. */
  find({ beanType, methodName, index }: { beanType: Class; methodName: string; index: number }): T | undefined {
    return this.#methods.findAll(beanType, methodName).findLast((each) => each[index] !== undefined)?.[index]
  }
}
