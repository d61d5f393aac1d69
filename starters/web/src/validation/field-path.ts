/** The keys of `items[0].qty` or `scores[a.b]`. What is in brackets is one key. */
export function splitFieldPath(field: string): string[] {
  return Array.from(field.matchAll(/\[([^\]]*)\]|[^.[\]]+/g), ([plain, bracketed]) => bracketed ?? plain)
}

export function valueAt(root: unknown, keys: readonly string[]): unknown {
  return keys.reduce((holder, key) => (holder instanceof Map ? holder.get(key) : Object(holder)[key]), root)
}
