import type { Shape } from '../web-shapes.js'

export const JSON_TYPE = 'application/json'

/** What a body of this shape is sent as, unless the mapping says otherwise. */
export function usualTypeOf({ kind }: Shape): string {
  return kind === 'string' ? 'text/plain' : kind === 'bytes' ? 'application/octet-stream' : JSON_TYPE
}
