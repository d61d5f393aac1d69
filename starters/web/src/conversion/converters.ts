import { type Class, ExtensionPoint } from 'vernal'

/** The type that a value is converted to, with what its field or parameter says about the format. */
export interface TypeDescriptor {
  readonly type: Class
  /** A Java-style date pattern, from `@DateTimeFormat`. */
  readonly pattern?: string | undefined
  readonly iso?: 'date' | 'time' | 'date-time' | undefined
  /** The allowed values, as an array or a TypeScript enum. */
  readonly enum?: readonly (string | number)[] | Readonly<Record<string, string | number>> | undefined
}

/** Turns a request's text into one class. It may be async. If it throws, the value is refused with a 400. */
export abstract class Converter<T = unknown> extends ExtensionPoint {
  /** Named here, because `T` does not exist at run time. */
  abstract readonly targetType: Class
  abstract convert(source: string): T | undefined | Promise<T | undefined>
}

/** A `Converter` for a whole family of types. */
export abstract class GenericConverter extends ExtensionPoint {
  /** Asked at start-up, for each parameter and field. */
  abstract matches(target: TypeDescriptor): boolean
  abstract convert(source: string, target: TypeDescriptor): unknown
}

/** Reads a class from text and prints it again, in the request's locale. */
export abstract class Formatter<T = unknown> extends ExtensionPoint {
  abstract readonly targetType: Class
  /** May be async. If it throws, the value is refused with a 400. */
  abstract parse(text: string, locale: string): T | Promise<T>
  abstract print(value: T, locale: string): string
}

/**
 * Finds a stored object by the text that names it. Where there is none, a path variable gives a 404, and any other
 * value is refused. What it throws is a fault of the server's, and no refusal.
 */
export abstract class LookupConverter extends GenericConverter {
  abstract override convert(source: string, target: TypeDescriptor): Promise<object | null | undefined>
  /** The text that names an object of a class that it matches, as a form shows it. */
  abstract print(value: object): string

  /** Whether the store fills this field in, so that a request may leave it out. The class may be a base class. */
  isGenerated(_type: Class, _field: string): boolean {
    return false
  }
}
