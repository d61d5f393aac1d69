/** An object that looks its bean up at first use, and then passes everything on to it. */
export function lazyStandIn(lookUp: () => unknown): object {
  let found: unknown
  return standIn(() => {
    found ??= lookUp()
    return found
  })
}

/** An object that passes everything on to whichever bean is current. */
export function standIn(current: () => unknown): object {
  const bean = current as () => object
  return new Proxy(
    {},
    {
      get(_target, key): unknown {
        const value: unknown = Reflect.get(bean(), key)
        // Methods must run on the bean itself to reach its #private fields.
        return typeof value === 'function' && key !== 'constructor' ? value.bind(bean()) : value
      },
      set: (_target, key, value) => Reflect.set(bean(), key, value),
      has: (_target, key) => Reflect.has(bean(), key),
      ownKeys: () => Reflect.ownKeys(bean()),
      getPrototypeOf: () => Reflect.getPrototypeOf(bean()),
      getOwnPropertyDescriptor(_target, key): PropertyDescriptor | undefined {
        const descriptor = Reflect.getOwnPropertyDescriptor(bean(), key)
        return descriptor && { ...descriptor, configurable: true }
      },
    },
  )
}
