const MAX_NESTING = 64
const BYTES: readonly unknown[] = [Buffer.prototype, Uint8Array.prototype]
const WITHOUT_FIELDS: readonly unknown[] = [Date.prototype, URL.prototype, Map.prototype, Set.prototype]

export function tooLarge(maxBytes: number): RangeError {
  return new RangeError(
    `The payload is larger than ${maxBytes} bytes (vernal.jobs.max-payload-size). Store the data elsewhere, and pass its id.`,
  )
}

/** Refuses what would not come back as it is. devalue would turn a subclass into its base, and drop added fields. */
export function requireStorable(payload: unknown, maxBytes: number): void {
  const above: unknown[] = []
  const steps = ['payload']
  /** Spent as it goes, so that a huge payload is refused without being read to its end. */
  let bytesLeft = maxBytes

  function refuse(reason: string): never {
    throw new TypeError(`The job cannot be stored: ${steps.join('')} ${reason}. Pass plain data, such as an id.`)
  }

  function spend(bytes: number): void {
    bytesLeft -= bytes
    if (bytesLeft < 0) throw tooLarge(maxBytes)
  }

  function visitAt(step: string, value: unknown): void {
    steps.push(step)
    visit(value)
    steps.pop()
  }

  function visit(value: unknown): void {
    spend(typeof value === 'string' ? value.length + 1 : 1)
    if (typeof value === 'function' || typeof value === 'symbol') refuse(`is a ${typeof value}`)
    if (typeof value !== 'object' || value === null) return
    if (above.includes(value)) refuse('contains itself')
    if (above.push(value) > MAX_NESTING) refuse(`is nested more than ${MAX_NESTING} deep`)
    visitParts(value, Object.getPrototypeOf(value))
    above.pop()
  }

  function visitParts(value: object, prototype: object | null): void {
    if (BYTES.includes(prototype)) spend((value as Uint8Array).length)
    else if (prototype === Array.prototype) visitItems(value as unknown[])
    else if (prototype === Object.prototype || prototype === null) visitFields(value)
    else if (!WITHOUT_FIELDS.includes(prototype))
      refuse(`is an instance of ${prototype.constructor?.name || 'a class'}`)
    else if (Object.keys(value).length > 0) refuse(`is a ${prototype.constructor.name} with fields of its own`)
    let index = 0
    if (value instanceof Set) for (const item of value) visitAt(`[${index++}]`, item)
    if (value instanceof Map) {
      for (const [key, item] of value) {
        visitAt(`.keys()[${index}]`, key)
        visitAt(`.values()[${index++}]`, item)
      }
    }
  }

  function visitItems(items: readonly unknown[]): void {
    for (const [index, item] of items.entries()) visitAt(`[${index}]`, item)
    const keys = Object.keys(items)
    if (keys.length !== items.length || keys.some((key, index) => key !== String(index)))
      refuse('is an array with holes or named properties')
  }

  function visitFields(object: object): void {
    if (Object.getOwnPropertySymbols(object).length > 0) refuse('has a symbol as a key')
    for (const key of Object.keys(object)) {
      if (key === '__proto__') refuse('has the key __proto__')
      spend(key.length)
      visitAt(`.${key}`, Reflect.get(object, key))
    }
  }

  visit(payload)
}
