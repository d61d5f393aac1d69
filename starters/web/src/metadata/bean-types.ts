import type { BeanType, Class } from 'vernal'

export function isA(type: BeanType | undefined, base: Class): boolean {
  return type === base || (typeof type === 'function' && type.prototype instanceof base)
}
