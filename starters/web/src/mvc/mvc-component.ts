import type { Mvc } from './mvc.js'

const owners = new WeakMap<object, Mvc>()

/** Users construct replaceable parts without arguments, so each is told of its application before it is used. */
export function adopt<T extends object>(component: T, mvc: Mvc): T {
  owners.set(component, mvc)
  return component
}

export function mvcOf(component: object): Mvc {
  const mvc = owners.get(component)
  if (!mvc)
    throw new Error(`This ${component.constructor.name} is not in use. Return it from a WebMvcRegistrations bean.`)
  return mvc
}
