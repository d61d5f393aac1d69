import { type Class, ExtensionPoint } from 'vernal'
import type { HttpInput } from '../http/request-body.js'

/** Reads request bodies and writes response bodies of some media types. Implement `read`, `write` or both. */
export abstract class HttpMessageConverter extends ExtensionPoint {
  /** Such as `text/csv`, or a range such as `application/*+json`. */
  abstract readonly mediaTypes: readonly string[]

  /** Whether it handles a parameter's declared class, or a returned value's. It is asked once for each class. */
  supports(_type: Class): boolean {
    return true
  }

  /** Returns an instance of `type`, or plain data, which is then bound to it. An error that it throws is a 400. */
  read?(input: HttpInput, type: Class): unknown

  write?(value: unknown, mediaType: string): string | Uint8Array
}

/** The converters in use, in order. Define this bean to set the whole list. */
export class HttpMessageConverters {
  readonly converters: readonly HttpMessageConverter[]

  constructor(converters: readonly HttpMessageConverter[]) {
    this.converters = [...converters]
  }
}

/** Puts each of the application's converters just before the default that it extends, or else first. */
export function combineConverters(
  own: readonly HttpMessageConverter[],
  defaults: readonly HttpMessageConverter[],
): HttpMessageConverter[] {
  const extending = (base: HttpMessageConverter): HttpMessageConverter[] =>
    own.filter((converter) => converter instanceof base.constructor)
  const placed = defaults.flatMap((base) => [...extending(base), base])
  return [...own.filter((converter) => !placed.includes(converter)), ...placed]
}
