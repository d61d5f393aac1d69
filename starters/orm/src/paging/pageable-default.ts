import type { Class } from 'vernal'

/** What stands in for the parts of a `Pageable` or `Sort` that a request leaves out. */
export interface PageableDefaults {
  readonly size?: number
  /** As a request would write it: `'title'`, or `['published,desc', 'title']`. */
  readonly sort?: string | readonly string[]
}

const keyOf = (index: number): string => `vernal:pageable-default:${index}`

/** Sets the defaults of a handler's `Pageable` or `Sort` parameter. */
export function PageableDefault(defaults: PageableDefaults): ParameterDecorator {
  return (target, method, index) => Reflect.defineMetadata(keyOf(index), defaults, target, method ?? '')
}

export function defaultsOf(controller: Class, method: string, index: number): PageableDefaults {
  return Reflect.getMetadata(keyOf(index), controller.prototype as object, method) ?? {}
}
