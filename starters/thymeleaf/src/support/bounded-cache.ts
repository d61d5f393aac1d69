/** Stores a value under a key that a request may have chosen. A full cache is emptied, so it never grows without bound. */
export function keep<K, V>(cache: Map<K, V>, limit: number, key: K, value: V): V {
  if (cache.size >= limit) cache.clear()
  cache.set(key, value)
  return value
}
