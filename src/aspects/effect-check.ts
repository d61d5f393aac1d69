import { Token } from '../container/bean-type.js'
import type { BeanDefinition } from '../container/definition.js'
import { annotatedMembers, annotationsOf } from '../container/metadata.js'
import type { BeanIdentity } from '../container/read-definitions.js'
import type { RuledOutBean } from '../container/registry.js'
import type { SourcePlace } from '../diagnostics/source-place.js'
import { failure } from '../diagnostics/startup-error.js'
import type { Class } from '../types/description.js'
import { type Advice, isOrExtends, type Match } from './advice.js'
import { beanMethodNames, marksIn, returnsPromise } from './class-methods.js'
import { type DecoratorKind, kindOf, type Mark, marksOn } from './method-decorator.js'

export interface EffectRules {
  readonly advice: readonly Advice[]
  readonly ruledOut: readonly RuledOutBean[]
  /** The application's classes, beans or not. */
  readonly classes: readonly Class[]
  /** Whether a test has left starters out, and their aspects with them. */
  readonly isSlice: boolean
  /** The names of the decorators that get only a warning. */
  readonly warnOnly: readonly string[]
  warn(message: string): void
}

/** What start-up has found, once the eager beans exist. */
interface Outcome {
  /** The real classes of the beans that exist, and the declared ones of the others. */
  readonly classes: readonly Class[]
  readonly uncreated: readonly BeanDefinition[]
  readonly matches: readonly Match[]
}

interface Finding {
  readonly decorator: string
  readonly owner: string
  readonly place: SourcePlace | undefined
}

/** Stops start-up for a decorator that would silently do nothing, or something that its method's type rules out. */
export class EffectCheck {
  readonly #rules: EffectRules
  readonly #warned = new Set<string>()

  constructor(rules: EffectRules) {
    this.#rules = rules
  }

  checkBean(bean: BeanDefinition, type: Class, matches: readonly Match[]): void {
    const marks = marksIn(type)
    for (const mark of marks) this.#checkMark(mark, type, matches)
    for (const { advice, name, use } of matches) {
      const finding = use ? findingOf(use.mark, type) : findingOfAdvice(advice)
      const needsPromise = advice.isAsync || use?.mark.kind.asyncOnly
      if (needsPromise && returnsPromise(type, name) === false) {
        const cause = `${type.name}.${String(name)}() does not return a promise, and ${advice.label} would make it return one`
        this.#report(finding, cause, 'Make the method async.', 'cannot work')
      }
      if (!advice.wraps && bean.scope !== 'singleton' && bean.scope !== 'prototype')
        this.#report(finding, `the bean exists only within its scope, "${bean.scope}"`, 'Move it to a singleton.')
    }
  }

  /** What only an instance can tell. */
  canApply({ name, use, advice }: Match, bean: object): boolean {
    const isFunction = typeof Reflect.get(bean, name) === 'function'
    const isOpen = Object.getOwnPropertyDescriptor(bean, name)?.configurable ?? Object.isExtensible(bean)
    if (isFunction && (isOpen || !advice.wraps)) return true
    const finding = use ? findingOf(use.mark, bean.constructor) : findingOfAdvice(advice)
    if (isFunction) this.#report(finding, 'the bean is frozen or sealed', 'Leave the bean open.')
    else if (use?.decoratedOn === 'method') this.#report(finding, 'the field holds no function', 'Put it on a method.')
    return false
  }

  checkApplication({ classes, uncreated, matches }: Outcome): void {
    const absent: readonly BeanIdentity[] = [...uncreated, ...this.#rules.ruledOut]
    const known = [
      ...classes,
      ...absent.flatMap(({ type }) => (typeof type === 'function' ? [type] : [])),
      // A test that lists a few components may well leave others out.
      ...this.#rules.classes.filter((type) => annotationsOf(type).component),
    ]
    const factories = absent.filter(({ declaration, source }) => declaration.endsWith('()') && source === 'application')
    const mayBeBean = (type: Class): boolean =>
      known.some((other) => isOrExtends(other, type)) ||
      factories.some(({ type: made }) => !made || made instanceof Token || isOrExtends(type, made))

    // A slice has the classes of the whole application, without the configurations that make beans of them.
    for (const type of this.#rules.isSlice ? [] : this.#rules.classes) {
      const finding = firstFindingOn(type)
      if (finding && !mayBeBean(type)) {
        const stereotype = marksOn(type.prototype as object).length > 0 ? '@Service()' : '@Aspect()'
        const fix = `Give ${type.name} ${stereotype} and export it, and have it injected where it is now made with new.`
        this.#report(finding, `${type.name} is not a bean, and no bean extends it`, fix)
      }
    }
    for (const advice of this.#rules.advice.filter(({ kind }) => !kind)) {
      const target = advice.target as Class
      const wrapped = matches.filter((match) => match.advice === advice).map(({ name }) => String(name))
      const isPresent = classes.some((type) => type !== advice.aspect.type && isOrExtends(type, target))
      const missing = advice.methods?.find((name) => !wrapped.includes(name))
      const refuse = (cause: string, fix: string): void => this.#report(findingOfAdvice(advice), cause, fix)
      if (!isPresent) {
        if (!this.#rules.isSlice && !mayBeBean(target))
          refuse(`no bean has the class ${target.name}`, "Name a bean's class.")
      } else if (missing) refuse(`${target.name} has no method "${missing}"`, 'Correct the list of methods.')
      else if (wrapped.length === 0)
        refuse(`${target.name} has no ${advice.isAsync ? 'async ' : ''}method`, 'Name another class.')
    }
  }

  #checkMark(mark: Mark, type: Class, matches: readonly Match[]): void {
    const { kind, member } = mark
    const refuse = (cause: string, fix: string): void => this.#report(findingOf(mark, type), cause, fix)
    const advice = this.#rules.advice.filter((each) => each.kind === kind)
    if (advice.length === 0) {
      if (!this.#rules.isSlice) refuse(...this.#withoutAspect(kind))
    } else if (member !== undefined && beanMethodNames(type).has(member))
      refuse('it is a @Bean method, which only the container calls', 'Put it on a method of the bean that this makes.')
    else if (!kind.repeatable && isRepeated(mark, type)) refuse('it is there twice', 'Remove one of the two.')
    else if (member === undefined && !matches.some(({ use }) => use?.mark.kind === kind)) {
      const needsAsync = kind.asyncOnly || advice.some(({ isAsync }) => isAsync)
      refuse(
        `the class has no ${needsAsync ? 'async ' : ''}method`,
        `${needsAsync ? 'Make its methods async, or r' : 'R'}emove it.`,
      )
    }
  }

  #withoutAspect(kind: DecoratorKind): [cause: string, fix: string] {
    const aspect = this.#rules.ruledOut.find(
      ({ type }) =>
        typeof type === 'function' &&
        annotatedMembers(type).some(({ annotations }) =>
          annotations.advice?.some(({ target }) => kindOf(target) === kind),
        ),
    )
    const tolerate = `To start all the same, add ${kind.name} to vernal.aop.warn-only.`
    return aspect
      ? [
          `its aspect, ${aspect.declaration}, does not exist. ${aspect.reason}`,
          [aspect.fix, tolerate].filter(Boolean).join(' '),
        ]
      : [
          'no aspect applies to it',
          `Export an @Aspect() class with an @Around(${kind.name}) method, or add the starter that has one to the dependencies.`,
        ]
  }

  #report({ decorator, owner, place }: Finding, cause: string, fix: string, verdict: string = 'has no effect'): void {
    const problem = `@${decorator}() on ${owner} ${verdict}: ${cause}.`
    if (!this.#rules.warnOnly.some((name) => name.replace(/^@|\(\)$/g, '').toLowerCase() === decorator.toLowerCase()))
      throw failure('INEFFECTIVE_DECORATOR', { problem, place: place?.toString(), fix })
    if (!this.#warned.has(problem)) this.#rules.warn(`${problem}${place ? ` It is at ${place}.` : ''}`)
    this.#warned.add(problem)
  }
}

function isRepeated(mark: Mark, type: Class): boolean {
  for (let link = type.prototype as object | null; link; link = Object.getPrototypeOf(link)) {
    const alike = marksOn(link).filter(({ kind, member }) => kind === mark.kind && member === mark.member)
    if (alike.indexOf(mark) > 0) return true
  }
  return false
}

function findingOf({ kind, member, place }: Mark, type: Class): Finding {
  return { decorator: kind.name, owner: `${type.name}${member === undefined ? '' : `.${String(member)}`}`, place }
}

function findingOfAdvice({ label, place }: Advice): Finding {
  return { decorator: 'Around', owner: label.replace('()', ''), place }
}

function firstFindingOn(type: Class): Finding | undefined {
  if (!type.prototype) return undefined
  const mark = marksOn(type.prototype as object).at(-1)
  if (mark) return findingOf(mark, type)
  const member = annotatedMembers(type).find(({ annotations }) => annotations.advice)
  if (!member) return undefined
  const { advice, place } = member.annotations
  return {
    decorator: advice?.[0]?.wraps ? 'Around' : 'OnDecorated',
    owner: `${type.name}.${String(member.name)}`,
    place,
  }
}
