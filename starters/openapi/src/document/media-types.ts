import type { Shape } from '../web-shapes.js'

export const JSON_TYPE = 'application/json'

/** What a body of this shape is sent as, unless the mapping says otherwise. */
export function usualTypeOf({ kind }: Shape): string {
  return kind === 'string' ? 'text/plain' : kind === 'bytes' ? 'application/octet-stream' : JSON_TYPE
}

/** A handler's string is sent as text, whichever strings its type allows. */
export function usualResponseTypeOf(shape: Shape): string {
  const isText = (each: Shape): boolean =>
    each.kind === 'union'
      ? each.options.every((option) => option.kind === 'null' || isText(option))
      : each.kind === 'string' || (each.kind === 'enum' && each.values.every((value) => typeof value === 'string'))
  return isText(shape) ? 'text/plain' : usualTypeOf(shape)
}
