// Names for the types that the web starter's RouteDescription leads to.
import type { RouteDescription } from '@vernal/starter-web'

export type RouteDetails = ReturnType<RouteDescription['describe']>
export type PathVariable = Exclude<RouteDetails['path'][number], string>
export type Input = RouteDetails['inputs'][number]
export type Value = Pick<Input, 'shape' | 'isRequired' | 'default' | 'constraints' | 'doc' | 'isDeprecated'>
export type Shape = Input['shape']
export type ObjectShape = Extract<Shape, { kind: 'object' }>
export type StandardSchema = Extract<Shape, { kind: 'schema' }>['schema']
export type Limits = NonNullable<Value['constraints'][number]['limits']>
