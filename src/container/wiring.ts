import type { DependencyContainer, InjectionToken } from 'tsyringe'
import { append } from '../config/key-node.js'
import { rawTypeOf } from './bean-type.js'
import {
  APPLICATION,
  type BeanDefinition,
  type BeanPoint,
  givenBean,
  type InjectionPoint,
  type Query,
} from './definition.js'
import { annotationsOf } from './metadata.js'
import { classDefinition } from './read-definitions.js'
import { type BeanRegistry, chooseOne, inOrder } from './registry.js'
import { isInjectable, tsyringeRoot } from './tsyringe-metadata.js'
import { ambiguousBean, missingBean } from './wiring-failures.js'

export function wantsBeans(point: InjectionPoint): point is BeanPoint {
  return 'query' in point
}

/** Decides which definitions go to which injection point. It creates no bean. */
export class Wiring {
  readonly registry: BeanRegistry
  readonly #tsyringe: () => DependencyContainer
  readonly #adopted = new Map<unknown, BeanDefinition[]>()
  readonly #targets = new Map<BeanPoint, readonly BeanDefinition[]>()

  constructor(registry: BeanRegistry, tsyringe: () => DependencyContainer) {
    this.registry = registry
    this.#tsyringe = tsyringe
  }

  /** A bean is never its own candidate, so one can wrap or gather the others of its type. */
  candidates(query: Query, consumer?: BeanDefinition): BeanDefinition[] {
    const found = this.registry.find(query)
    return inOrder((found.length > 0 ? found : this.#fromTsyringe(query)).filter((bean) => bean !== consumer))
  }

  one(query: Query, consumer?: BeanDefinition, point?: BeanPoint): BeanDefinition {
    const candidates = this.candidates(query, consumer)
    const chosen = chooseOne(candidates)
    if (chosen) return chosen
    if (candidates.length > 0) throw ambiguousBean(candidates, query, point)
    // A bean that can only mean itself is a cycle, and is reported as one.
    if (consumer && this.registry.find(query).includes(consumer)) return consumer
    throw missingBean(this.registry, query, point)
  }

  /** The beans that a point receives, or may ask for. */
  targets(point: BeanPoint, consumer: BeanDefinition): readonly BeanDefinition[] {
    let targets = this.#targets.get(point)
    if (!targets) {
      targets = this.candidates(point.query, consumer)
      const wantsOne = point.mode === 'one' || point.mode === 'lazy'
      if (wantsOne && (targets.length > 0 || !point.optional)) targets = [this.one(point.query, consumer, point)]
      this.#targets.set(point, targets)
    }
    return targets
  }

  /** What tsyringe's own decorators and container offer. A bean that a condition ruled out never comes back this way. */
  #fromTsyringe(query: Query): readonly BeanDefinition[] {
    const key = query.tsyringeToken ?? (query.name === undefined ? query.type && rawTypeOf(query.type) : undefined)
    if (key === undefined) return []
    const isRegistered = tsyringeRoot.isRegistered(key as InjectionToken)
    const isForeignClass = isInjectable(key) && !annotationsOf(key).component
    if ((!isRegistered && !isForeignClass) || this.registry.findRuledOut(query).length > 0) return []
    if (!this.#adopted.has(key)) {
      const name = query.type?.name ?? String(key)
      const definition: BeanDefinition = isRegistered
        ? givenBean(name, query.type, () => this.#tsyringe().resolve(key as InjectionToken), TSYRINGE)
        : { ...classDefinition(key as () => unknown, APPLICATION), scope: 'prototype' }
      append(this.#adopted, key, definition)
    }
    return this.#adopted.get(key) ?? []
  }
}

export const TSYRINGE = 'tsyringe'
