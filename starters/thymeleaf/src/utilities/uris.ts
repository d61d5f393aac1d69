import {
  escapeFragmentId,
  escapePath,
  escapePathSegment,
  escapeQueryParam,
  refuseDotSegments,
  unescapeUri,
} from '../support/uri-escapes.js'
import { type Functions, nullSafe } from './variants.js'

/** `#uris`. Unless it `isStrict`, a whole path may be one such as `../a`. */
export function uris(isStrict: boolean): Functions {
  return nullSafe({
    escapePath: (text, charset) =>
      isStrict ? refuseDotSegments(escapePath(text, charset), 'The value') : escapePath(text, charset),
    escapePathSegment: (text, charset) => refuseDotSegments(escapePathSegment(text, charset), 'The value'),
    escapeQueryParam,
    escapeFragmentId,
    unescapePath: unescapeUri,
    unescapePathSegment: unescapeUri,
    unescapeFragmentId: unescapeUri,
    unescapeQueryParam: (text, charset) => unescapeUri(String(text).replaceAll('+', ' '), charset),
  })
}
