import {
  escapeFragmentId,
  escapePath,
  escapePathSegment,
  escapeQueryParam,
  unescapeUri,
} from '../support/uri-escapes.js'
import { type Functions, nullSafe } from './variants.js'

export const uris: Functions = nullSafe({
  escapePath,
  escapePathSegment,
  escapeQueryParam,
  escapeFragmentId,
  unescapePath: unescapeUri,
  unescapePathSegment: unescapeUri,
  unescapeFragmentId: unescapeUri,
  unescapeQueryParam: (text, charset) => unescapeUri(String(text).replaceAll('+', ' '), charset),
})
