import { type Conversion, mismatch } from './built-in.js'
import type { LookupConverter, TypeDescriptor } from './converters.js'

const faults = new WeakSet<object>()

/** Whether a look-up has thrown this, which says nothing about the request. */
export function isLookupFault(error: unknown): boolean {
  return faults.has(Object(error))
}

export function lookupConversion(converter: LookupConverter, target: TypeDescriptor): Conversion {
  async function find(text: string): Promise<object | null | undefined> {
    try {
      return await converter.convert(text, target)
    } catch (error) {
      faults.add(Object(error))
      throw error
    }
  }
  return {
    expected: `an existing ${target.type.name}`,
    mayWait: true,
    isLookup: true,
    convert: async (text) => (await find(text)) ?? mismatch(),
  }
}
