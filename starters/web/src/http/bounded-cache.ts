const MAX_ENTRIES = 256
const MAX_KEY_LENGTH = 512

/** Remembers results for keys that clients choose, so it is emptied when full and never grows without bound. */
export function remembering<T>(compute: (key: string) => T): (key: string) => T {
  const results = new Map<string, T>()
  let lastKey: string | undefined
  let last: T
  return (key) => {
    if (key === lastKey) return last
    if (results.has(key)) last = results.get(key) as T
    else {
      last = compute(key)
      if (results.size >= MAX_ENTRIES) results.clear()
      if (key.length <= MAX_KEY_LENGTH) results.set(key, last)
    }
    lastKey = key
    return last
  }
}
