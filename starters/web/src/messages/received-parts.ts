import { isUtf8 } from 'node:buffer'
import { decodeText } from '../http/charsets.js'
import { addParameter } from '../http/form-decoding.js'
import type { ContentType } from '../http/media-type.js'
import { MultipartFile, type Parts, partTypes, unreadableParts } from '../http/multipart-file.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import type { PartHeaders } from './part-headers.js'

const ALIASES = new Map([
  ['binary', 'utf-8'],
  ['ucs2', 'utf-16le'],
  ['utf16le', 'utf-16le'],
])

/** A text part in its chunks, or a file at its path. */
export interface ReceivedPart {
  readonly headers: PartHeaders
  readonly chunks: Buffer[]
  readonly path: string
  size: number
}

/** Decodes a whole form. `requestCharset` is that of the request's own Content-Type. */
export function partsOf(received: readonly ReceivedPart[], requestCharset: string | undefined): Parts {
  // A browser fills a hidden field of this name with the form's encoding.
  const field = received.find(({ headers }) => headers.name(undefined) === '_charset_')
  const formCharset =
    Buffer.concat(field?.chunks ?? [])
      .toString()
      .toLowerCase() || undefined
  const parts: Parts = Object.create(null)
  const types = new Map<string, ContentType>()
  const unreadable = new Map<string, unknown>()
  for (const { headers, chunks, path, size } of received) {
    const name = headers.name(formCharset ?? requestCharset)
    if (headers.isFile) {
      const originalFilename = headers.filename(formCharset ?? requestCharset)
      // A browser sends a file input that was left empty as a part without name or content.
      if (!originalFilename && size === 0) continue
      addParameter<string | MultipartFile>(
        parts,
        name,
        new MultipartFile(path, { name, originalFilename, contentType: headers.mediaType, size }),
      )
    } else {
      const bytes = Buffer.concat(chunks)
      // Some libraries label every request Latin-1, whatever its parts hold.
      const charset = headers.charset ?? formCharset ?? (isUtf8(bytes) ? undefined : requestCharset)
      try {
        addParameter<string | MultipartFile>(parts, name, textOf(bytes, charset ?? 'utf-8', name))
      } catch (error) {
        unreadable.set(name, error)
      }
    }
    if (!types.has(name)) types.set(name, headers)
  }
  partTypes.set(parts, types)
  if (unreadable.size > 0) unreadableParts.set(parts, unreadable)
  return parts
}

/** Clients label UTF-8 as `binary`, `8bit` and the like. Text in a wide or escaped encoding would pass for UTF-8 too. */
function textOf(bytes: Buffer, label: string, name: string): string {
  const what = `The part ${quote(name)}`
  try {
    return decodeText(bytes, ALIASES.get(label) ?? label, what)
  } catch (error) {
    const isUnknown = error instanceof ResponseStatusException && error.status === 415
    if (!isUnknown || !isUtf8(bytes) || bytes.includes(0) || /utf-?7|2022|^hz/.test(label)) throw error
    return decodeText(bytes, 'utf-8', what)
  }
}
