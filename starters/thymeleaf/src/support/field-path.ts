/** `items[0].qty` has the keys `items`, `0` and `qty`. */
export function keysOf(path: string): string[] {
  return Array.from(path.matchAll(/\[([^\]]*)\]|[^.[\]]+/g), ([plain, bracketed]) => bracketed ?? plain)
}
