import { type Class, prefixOf } from '../config/binding/decorators.js'
import type { SettingsEnvironment } from '../config/environment.js'
import { sectionOf, withBinding } from '../container/bound-methods.js'
import { APPLICATION, type BeanDefinition } from '../container/definition.js'
import {
  type BeanIdentity,
  classDefinition,
  methodDefinition,
  settingsDefinition,
} from '../container/read-definitions.js'
import type { BeanRegistry } from '../container/registry.js'
import { childrenOf, type Element, lateChildrenOf, subtreeOf } from './element.js'
import type { Evaluation, Evaluator } from './evaluator.js'
import type { ConditionEntry } from './report.js'

export interface Decision {
  readonly element: Element
  readonly evaluations: readonly Evaluation[]
}

export interface RegistrarOptions {
  readonly registry: BeanRegistry
  readonly evaluator: Evaluator
  readonly environment: SettingsEnvironment
  /** Auto-configurations take their turn in the sorted list, even where a class imports one. */
  isAutoConfiguration(type: Class): boolean
  isReplaced(bean: BeanIdentity): boolean
}

/** Turns classes and their `@Bean` methods into definitions, as far as their conditions allow. */
export class Registrar {
  readonly decisions: Decision[] = []
  readonly elements = new Map<BeanDefinition, Element>()
  readonly #options: RegistrarOptions
  readonly #classes = new Map<Class, BeanDefinition | undefined>()
  readonly #rejected: { root: Element; reason: string; fix: string | undefined }[] = []

  constructor(options: RegistrarOptions) {
    this.#options = options
  }

  /** What depends on other beans waits until the rest are known, so the order of files decides nothing. */
  async registerApplication(elements: readonly Element[]): Promise<void> {
    let waiting: Element[] = []
    for (const element of elements) await this.#register(element, (deferred) => waiting.push(deferred))
    // One that does not match yet gets another turn whenever others have added beans.
    while (waiting.length > 0) {
      const stillWaiting: Element[] = []
      for (const element of waiting) {
        const evaluations = await this.#options.evaluator.evaluateAll(element)
        if (isMatch(evaluations)) await this.#register(element)
        else stillWaiting.push(element)
      }
      if (stillWaiting.length === waiting.length) break
      waiting = stillWaiting
    }
    for (const element of waiting) await this.#register(element)
  }

  async registerAutoConfiguration(element: Element): Promise<void> {
    await this.#register(element)
  }

  exclude(root: Element, origin: string): void {
    const name = root.identity.declaration
    this.#rejected.push({ root, reason: `${name} is excluded by ${origin}`, fix: `Stop excluding ${name}.` })
  }

  /** Records, for each bean that does not exist, the condition that ruled it out. Returns their elements. */
  finish(): Element[] {
    return this.#rejected.flatMap(({ root, reason, fix }) => {
      const absent = [...subtreeOf(root)].filter((element) => element === root || !this.#classes.get(element.type))
      for (const { identity } of absent) this.#options.registry.ruledOut.push({ ...identity, reason, fix })
      return absent
    })
  }

  get entries(): ConditionEntry[] {
    return this.decisions.map(({ element: { identity }, evaluations }) => ({
      name: identity.declaration,
      source: identity.source,
      matched: isMatch(evaluations),
      outcomes: evaluations.map(({ guard, verdict: { match, reason, fix } }) => ({
        condition: guard.label,
        match,
        reason,
        ...(match ? {} : { fix }),
      })),
      displacedBy: evaluations.flatMap(({ verdict }) => verdict.displacedBy ?? []),
    }))
  }

  async #register(element: Element, defer?: (element: Element) => void): Promise<void> {
    const { registry, evaluator, isAutoConfiguration, isReplaced } = this.#options
    const { type, method, identity } = element
    if (!method && this.#classes.has(type)) return
    const evaluations = await evaluator.evaluateAll(element)
    if (defer && evaluations.some(({ seen }) => seen)) return defer(element)
    if (evaluations.length > 0 || (!method && isAutoConfiguration(type))) this.decisions.push({ element, evaluations })

    const failed = evaluations.find(({ verdict }) => !verdict.match)
    if (failed) {
      const reason = `${failed.guard.label} on ${identity.declaration} did not match: ${failed.verdict.reason}`
      return this.#reject(element, reason, failed.verdict.fix)
    }
    if (isReplaced(identity)) {
      const fix = 'Replace it under the type, and with the name, that it is asked for by.'
      return this.#reject(element, `the test has replaced ${identity.declaration}`, fix)
    }
    let definition = this.#define(element)
    // Nobody could rename a starter's bean, so it gives way where its name is taken.
    if (identity.source !== APPLICATION && registry.named(definition.name))
      definition = { ...definition, name: `${identity.source}#${definition.name}` }
    registry.add(definition)
    this.elements.set(definition, element)
    if (!method) this.#classes.set(type, definition)
    for (const child of [...(await lateChildrenOf(element)), ...childrenOf(element)]) {
      if (child.method || !isAutoConfiguration(child.type)) await this.#register(child, defer)
    }
  }

  #reject(element: Element, reason: string, fix: string | undefined): void {
    if (!element.method) this.#classes.set(element.type, undefined)
    this.#rejected.push({ root: element, reason, fix })
  }

  #define({ type, method, identity }: Element): BeanDefinition {
    const { source } = identity
    if (method) {
      const definition = methodDefinition(this.#classes.get(type) as BeanDefinition, method)
      const section = sectionOf(type, method, identity)
      return section ? withBinding(definition, section, this.#options.environment) : definition
    }
    return prefixOf(type) ? settingsDefinition(type, source, this.#options.environment) : classDefinition(type, source)
  }
}

function isMatch(evaluations: readonly Evaluation[]): boolean {
  return evaluations.every(({ verdict }) => verdict.match)
}
