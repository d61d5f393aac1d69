import type { FastifyRequest } from 'fastify'
import type { Exchange } from '../http/exchange.js'
import { OCTET_STREAM, withCharset } from '../http/media-type.js'
import { negotiatorFor } from '../http/negotiator.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { addVary, watchSending } from '../http/sending.js'
import { fileBelow, mediaTypeOf, sendLibrary } from './file-lookup.js'
import type { StaticFile } from './static-files.js'
import { StaticFiles } from './static-files.js'

const EXTENSIONS: Readonly<Record<string, string>> = { br: '.br', gzip: '.gz' }
const CONDITIONS = ['range', 'if-none-match', 'if-modified-since', 'if-match', 'if-unmodified-since']

/** Sends a static file, with validators, ranges, and a precompressed form if there is one. */
export async function sendFile(file: StaticFile, files: StaticFiles, { request, reply }: Exchange): Promise<void> {
  const { cacheControl, usesLastModified, chain } = file.handler.settings
  const type = mediaTypeOf(file.path) ?? OCTET_STREAM
  const headers = {
    'content-type': sendLibrary().isUtf8MimeType(type) ? withCharset(type) : type,
    ...(cacheControl && { 'cache-control': cacheControl }),
  }
  const css = files.rewrittenCss(file)
  if (css) {
    const { text, hash } = css
    const isFresh = request.headers['if-none-match']?.includes(`"${hash}"`)
    return void reply
      .headers({ ...headers, etag: `W/"${hash}"` })
      .code(isFresh ? 304 : 200)
      .send(isFresh ? undefined : text)
  }

  if (chain.compressed) addVary(reply, 'Accept-Encoding')
  const [encoding, path] = (chain.compressed && compressedForm(file, request.headers['accept-encoding'])) || [
    undefined,
    file.path,
  ]
  // A handler that forwards here with a status of its own wants the whole file as its body.
  const isPlain = reply.statusCode === 200
  const { small } = file.handler
  const isKept = isPlain && !encoding && small.takes(file) && asksForWhole(request)
  const kept = isKept ? small.find(file) : undefined
  if (kept) return void watchSending(reply).headers(kept.headers).send(kept.bytes)

  const result = await sendLibrary()(
    (isPlain ? request.raw : { method: request.method, headers: {} }) as typeof request.raw,
    encodeURIComponent(path),
    {
      dotfiles: 'allow',
      cacheControl: false,
      contentType: false,
      lastModified: usesLastModified,
    },
  )
  if (result.type !== 'file') {
    const range = result.headers['Content-Range']
    throw new ResponseStatusException(result.statusCode, undefined, {
      headers: range ? { 'content-range': range } : {},
    })
  }
  const all = { ...result.headers, ...headers, ...(encoding && { 'content-encoding': encoding }) }
  if (isKept) {
    const bytes = Buffer.concat(await result.stream.toArray())
    small.keep(file, { headers: all, bytes })
    return void watchSending(reply).headers(all).send(bytes)
  }
  reply.headers(all)
  watchSending(reply)
    .code(isPlain ? result.statusCode : reply.statusCode)
    .send(result.statusCode === 304 ? undefined : result.stream)
}

function asksForWhole({ method, headers }: FastifyRequest): boolean {
  return method === 'GET' && CONDITIONS.every((name) => headers[name] === undefined)
}

function compressedForm(
  { path, canonical, handler }: StaticFile,
  accepted: string | undefined,
): [string, string] | undefined {
  if (!accepted) return undefined
  const within = canonical.slice(handler.skip)
  const acceptable = negotiatorFor({ 'accept-encoding': accepted }).encodings(Object.keys(EXTENSIONS))
  // Browsers list gzip first, though brotli is smaller.
  for (const encoding of Object.keys(EXTENSIONS).filter((each) => acceptable.includes(each))) {
    const sibling = fileBelow(handler.folders, within.with(-1, `${within.at(-1)}${EXTENSIONS[encoding]}`))
    // One in another location belongs to another file.
    if (sibling?.path === `${path}${EXTENSIONS[encoding]}`) return [encoding, sibling.path]
  }
  return undefined
}
