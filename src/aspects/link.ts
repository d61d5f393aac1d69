import type { BeanDefinition } from '../container/definition.js'
import { annotatedMembers } from '../container/metadata.js'
import type { Held } from '../container/steps.js'
import { notReady } from '../container/wiring-failures.js'
import { failure, StartupError } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'
import { describeMethod } from '../types/describe.js'
import type { Class } from '../types/description.js'
import type { Match } from './advice.js'
import { returnsPromise } from './class-methods.js'
import type { BeanMethod, MethodCall } from './method-call.js'

export interface Surroundings {
  obtain(definition: BeanDefinition): Held | Promise<Held>
  /** Masks secrets in the message of an error that an aspect threw. */
  scrub(text: string): string
}

/** Joins one method of a bean to one advice. The aspect is looked up late, since it may depend on wrapped beans. */
export class Link {
  readonly match: Match
  readonly method: BeanMethod
  readonly #surroundings: Surroundings
  #preparing: Promise<void> | undefined
  #isPrepared = false

  /** Runs the advice. Preparing replaces it with a direct call. */
  run: (call: MethodCall) => unknown = (call) => {
    const preparing = this.prepare()
    if (!preparing) return this.run(call)
    if (this.method.isAsync || this.match.advice.isAsync) return preparing.then(() => this.run(call))
    preparing.catch(() => undefined)
    throw notReady(this.match.advice.aspect)
  }

  constructor(match: Match, bean: BeanDefinition, type: Class, surroundings: Surroundings) {
    const { use } = match
    const name = String(match.name)
    this.match = match
    this.#surroundings = surroundings
    this.method = {
      name,
      class: type,
      beanName: bean.name,
      label: `${type.name}.${name}`,
      options: use?.mark.options,
      decoratedOn: use?.decoratedOn,
      isAsync: returnsPromise(type, match.name) ?? use?.mark.kind.asyncOnly ?? false,
      isListener: annotatedMembers(type).some((member) => member.name === match.name && member.annotations.listensTo),
      isLifecycleHook: annotatedMembers(type).some((member) => member.name === match.name && member.annotations.hook),
      description: describeMethod(type, name),
      get place(): string | undefined {
        return (use?.mark.place ?? bean.place)?.toString()
      },
      invoke: async (...args) => {
        const held = surroundings.obtain(bean)
        return Object((held instanceof Promise ? await held : held).value)[match.name](...args)
      },
    }
  }

  /** Gives a promise only if the aspect, or its preparation, is asynchronous. */
  prepare(): Promise<void> | undefined {
    if (this.#isPrepared) return undefined
    if (this.#preparing) return this.#preparing
    const held = this.#surroundings.obtain(this.match.advice.aspect)
    this.#preparing =
      held instanceof Promise ? held.then(({ value }) => this.#prepareWith(value)) : this.#prepareWith(held.value)
    return this.#preparing
  }

  #prepareWith(instance: unknown): Promise<void> | undefined {
    const { name, wraps, prepare, aspect: definition } = this.match.advice
    const aspect = Object(instance)
    const finish = (prepared: unknown): undefined => {
      const advice = aspect[name]
      // A test may have replaced the aspect with an object that lacks the method.
      const isAbsent = definition.kind === 'given' && typeof advice !== 'function'
      this.run = isAbsent ? (call) => call.proceed() : (call) => advice.call(aspect, call, prepared)
      this.#isPrepared = true
    }
    const preparation = wraps ? prepare : name
    try {
      const prepared: unknown = preparation === undefined ? undefined : aspect[preparation]?.(this.method)
      return prepared instanceof Promise ? prepared.then(finish, (error) => this.#refuse(error)) : finish(prepared)
    } catch (error) {
      return this.#refuse(error)
    }
  }

  #refuse(error: unknown): never {
    if (error instanceof StartupError) throw error
    const { use, advice } = this.match
    const subject = use ? `@${use.mark.kind.name}()` : advice.label
    const problem = `${subject} on ${this.method.label}: ${this.#surroundings.scrub(messageOf(error))}`
    throw failure('INVALID_DECLARATION', { problem, place: this.method.place, fix: 'Correct the decorator.' }, error)
  }
}
