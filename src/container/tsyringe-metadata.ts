import '../diagnostics/reflection.js'
import { createRequire } from 'node:module'
import type { Class } from '../config/binding/decorators.js'
import { isBeanType } from './bean-type.js'
import type { BeanPoint } from './definition.js'

// tsyringe refuses to load before reflect-metadata, and does not export its table of @injectable classes.
const require = createRequire(import.meta.url)
export const { container: tsyringeRoot } = require('tsyringe') as typeof import('tsyringe')
const { typeInfo } = require('tsyringe/dist/cjs/dependency-container.js') as { typeInfo: Map<unknown, unknown> }

interface Descriptor {
  readonly token: unknown
  readonly multiple?: boolean
  readonly isOptional?: boolean
  readonly transform?: unknown
}

export function isInjectable(type: unknown): type is Class {
  return typeInfo.has(type)
}

/** What tsyringe's `@inject` and `@injectAll` recorded for a class's constructor, by position. */
export function tsyringeDescriptors(type: Class): Readonly<Record<number, Descriptor>> {
  return Reflect.getOwnMetadata('injectionTokens', type) ?? {}
}

export function readDescriptor({
  token,
  multiple,
  isOptional,
}: Descriptor): Pick<BeanPoint, 'mode' | 'query' | 'optional'> {
  const delayed = (token as { wrap?: () => Class } | undefined)?.wrap
  const key = typeof token === 'object' && delayed ? delayed() : token
  return {
    mode: multiple ? 'all' : key === token ? 'one' : 'lazy',
    query: {
      type: isBeanType(key) ? key : undefined,
      name: typeof key === 'string' ? key : undefined,
      tsyringeToken: key,
    },
    optional: isOptional === true,
  }
}
