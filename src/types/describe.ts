import type { Class, MemberDescription, MethodDescription, ObjectType, TypeDescription } from './description.js'
import { recordsOf } from './recorded-classes.js'

/**
 * What the compiler has recorded about a decorated method. It gives nothing for a class that was built without a record,
 * where decorator metadata is all that there is.
 */
export function describeMethod(type: Class, name: string): MethodDescription | undefined {
  for (const { methods, record } of recordsOf(type))
    if (methods && Object.hasOwn(methods, name)) return record.link(methods[name] as object)
  return undefined
}

/** A decorated field, public or not, if the compiler has recorded its class. */
export function describeField(type: Class, name: string): MemberDescription | undefined {
  for (const { fields, record } of recordsOf(type))
    if (fields && Object.hasOwn(fields, name)) return record.link(fields[name] as object)
  return undefined
}

/** The instances of a class, if the compiler has recorded it. */
export function describeClass(type: Class): ObjectType | undefined {
  const [nearest] = recordsOf(type)
  const described: TypeDescription | undefined = nearest?.record.typeAt(nearest.type)
  return described?.kind === 'object' ? described : undefined
}

/** The methods that a decorated abstract class leaves abstract, by name. A field that holds a function counts as one. */
export function describeAbstractMethods(type: Class): Map<string, MethodDescription> {
  const [nearest] = recordsOf(type)
  const open = Object.entries(nearest?.methods ?? {}).filter(([, { isAbstract }]) => isAbstract)
  return new Map(open.map(([name]) => [name, describeMethod(type, name) as MethodDescription]))
}
