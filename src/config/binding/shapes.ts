import type { Check } from '../../types/checks.js'
import type { Class } from '../../types/description.js'
import type { Scalar } from './scalars.js'

/** The structure that a key binds to, worked out once from its type. */
export type Shape = Scalar | ListShape | MapShape | ObjectShape

export interface ListShape {
  readonly kind: 'list'
  readonly element: Shape
  readonly asSet: boolean
  readonly checks?: readonly Check[]
}

export interface MapShape {
  readonly kind: 'map'
  readonly element: Shape
  readonly asMap: boolean
  /** Absent where any text will do. */
  readonly key?: Scalar | undefined
  readonly checks?: readonly Check[]
}

export interface ObjectShape {
  readonly kind: 'object'
  readonly type: Class
}

/** `list of duration`, `map of Server`, `debug | info`… */
export function describeShape(shape: Shape): string {
  if (shape.kind === 'object') return shape.type.name
  if (shape.kind !== 'scalar') return `${shape.kind} of ${describeShape(shape.element)}`
  const alternatives = shape.choices ?? shape.options?.map(describeShape)
  return alternatives?.join(' | ') ?? (shape.name === 'custom' ? 'string' : shape.isWhole ? 'integer' : shape.name)
}
