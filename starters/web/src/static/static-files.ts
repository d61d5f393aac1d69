import { isUtf8 } from 'node:buffer'
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import type { ResourceLoader } from 'vernal'
import { segmentsOf } from '../http/request-path.js'
import type { PathPattern } from '../paths/path-pattern.js'
import { patternOf } from '../paths/path-scope.js'
import { rewriteCssLinks } from './css-links.js'
import { type FoundFile, fileBelow, refuseProjectFolder } from './file-lookup.js'
import type { ResourceSettings } from './registry.js'
import { SmallFiles } from './small-files.js'

const CONTENT_VERSION = /^(.*)-([0-9a-f]{32})(\.[^.]*|)$/s

interface Handler {
  readonly pattern: PathPattern
  /** How many leading segments are not part of the path within the folders. */
  readonly skip: number
  readonly folders: readonly string[]
  readonly settings: ResourceSettings
  readonly hashed: readonly PathPattern[]
  readonly prefixed: readonly PathPattern[]
  /** Its own, because the headers depend on its settings. */
  readonly small: SmallFiles
}

export interface StaticFile extends FoundFile {
  /** The request's path without any version. */
  readonly canonical: readonly string[]
  readonly handler: Handler
}

/** Results by file, kept until the file changes. Only real files get in, so clients cannot make it grow. */
class FileCache<T> {
  readonly #entries = new Map<string, { stamp: string; value: T }>()

  get(file: StaticFile, compute: () => T): T {
    const key = file.path
    const stamp = `${file.canonical} ${file.stats.mtimeMs} ${file.stats.size}`
    const known = this.#entries.get(key)
    // A style sheet also depends on the files that it links to.
    if (known?.stamp === stamp && (!hasLinks(file) || file.handler.settings.chain.cache !== false)) return known.value
    const value = compute()
    this.#entries.set(key, { stamp, value })
    return value
  }
}

/** Finds the static file for a path, and the public path for a static file. */
export class StaticFiles {
  readonly #handlers: readonly Handler[]
  readonly #contextPath: string
  readonly #hashes = new FileCache<string>()
  readonly #rewritten = new FileCache<{ text: string; hash: string } | undefined>()

  constructor(registrations: readonly ResourceSettings[], resources: ResourceLoader, contextPath: string) {
    const handlers = registrations.toReversed().flatMap((settings) => {
      const folders = settings.locations.flatMap((location) => resources.candidates(location))
      for (const folder of folders) refuseProjectFolder(folder, resources.root, 'static files')
      const { contentVersions = [], fixedVersion } = settings.chain
      return settings.patterns.map(patternOf).map((pattern) => ({
        pattern,
        skip: Math.max(
          0,
          pattern.parts.findIndex(({ kind }) => kind !== 'literal'),
        ),
        folders,
        settings,
        small: new SmallFiles(),
        hashed: contentVersions.map(patternOf),
        prefixed: fixedVersion?.paths.map(patternOf) ?? [],
      }))
    })
    this.#handlers = handlers.sort((a, b) => a.pattern.compare(b.pattern))
    this.#contextPath = contextPath
  }

  find(segments: readonly string[]): StaticFile | undefined {
    const handler = this.#handlerFor(segments)
    if (!handler) return undefined
    const within = segments.slice(handler.skip)
    const literal = this.#file(handler, segments, within)
    if (literal) return literal

    const [first, ...rest] = within
    if (first === handler.settings.chain.fixedVersion?.version && matches(handler.prefixed, rest))
      return this.#file(handler, segments, rest)
    const [, stem, hash, extension] = CONTENT_VERSION.exec(within.at(-1) ?? '') ?? []
    const plain = [...within.slice(0, -1), `${stem}${extension}`]
    const file = hash && matches(handler.hashed, plain) ? this.#file(handler, segments, plain) : undefined
    return file && this.#hashOf(file) === hash ? file : undefined
  }

  /** The real name of a file that is asked for by a versioned one. */
  canonicalOf(segments: readonly string[]): readonly string[] | undefined {
    const handler = this.#handlerFor(segments)
    return handler && hasVersions(handler) ? this.find(segments)?.canonical : undefined
  }

  /** The path with its version if it is that of a static file, and otherwise as it is. */
  publicPath(path: string): string {
    const segments = /\.\w+$/.test(path) && this.#handlers.some(hasVersions) ? decoded(path) : undefined
    const file = segments && this.#literal(segments)
    if (!file) return path
    const within = file.canonical.slice(file.handler.skip)
    const written = path.split('/')
    const version = file.handler.settings.chain.fixedVersion?.version ?? ''
    if (matches(file.handler.prefixed, within))
      return written.toSpliced(file.handler.skip + 1, 0, encodeURIComponent(version)).join('/')
    return matches(file.handler.hashed, within) ? path.replace(/\.\w+$/, `-${this.#hashOf(file)}$&`) : path
  }

  /** A style sheet with versions in its links, or nothing if it has no link to change. */
  rewrittenCss(file: StaticFile): { text: string; hash: string } | undefined {
    if (!hasLinks(file)) return undefined
    return this.#rewritten.get(file, () => {
      const css = textOf(file)
      // A link to a file without a version is made absolute too, since below a fixed version it would lead nowhere.
      const text = this.#mapLinks(file, css, (path) => this.#contextPath + this.publicPath(path))
      return text === css ? undefined : { text, hash: digest([text]) }
    })
  }

  /** A style sheet's hash covers all that it links to, so a changed image gives it a new version too. */
  #hashOf(file: StaticFile): string {
    return this.#hashes.get(file, () => {
      if (!hasLinks(file)) return digest([readFileSync(file.path)])
      const reached = new Map([[file.path, file]])
      for (const each of reached.values()) {
        if (hasLinks(each)) this.#mapLinks(each, textOf(each), (_path, linked) => void reached.set(linked.path, linked))
      }
      const contents = [...reached.values()].map((each) =>
        hasLinks(each) ? readFileSync(each.path) : this.#hashOf(each),
      )
      return digest([...contents, file.handler.settings.chain.fixedVersion?.version ?? ''])
    })
  }

  /** Calls `map` for each link that leads to a static file under its real name. */
  #mapLinks(
    { canonical }: StaticFile,
    css: string,
    map: (path: string, linked: StaticFile) => string | undefined,
  ): string {
    return rewriteCssLinks(css, `/${canonical.map(encodeURIComponent).join('/')}`, (link) => {
      const path =
        this.#contextPath && link.startsWith(`${this.#contextPath}/`) ? link.slice(this.#contextPath.length) : link
      const linked = this.#literal(decoded(path) ?? [])
      return linked && map(path, linked)
    })
  }

  #literal(segments: readonly string[]): StaticFile | undefined {
    const handler = this.#handlerFor(segments)
    return handler && this.#file(handler, segments, segments.slice(handler.skip))
  }

  #handlerFor(segments: readonly string[]): Handler | undefined {
    return this.#handlers.find(({ pattern }) => pattern.match(segments))
  }

  #file(handler: Handler, asked: readonly string[], within: readonly string[]): StaticFile | undefined {
    const found = fileBelow(handler.folders, within)
    return found && { ...found, handler, canonical: [...asked.slice(0, handler.skip), ...within] }
  }
}

function hasVersions({ hashed, prefixed }: Handler): boolean {
  return hashed.length + prefixed.length > 0
}

function matches(patterns: readonly PathPattern[], segments: readonly string[]): boolean {
  return patterns.some((pattern) => pattern.match(segments))
}

function decoded(path: string): string[] | undefined {
  try {
    return segmentsOf(path)
  } catch {
    return undefined
  }
}

function hasLinks({ path, handler }: StaticFile): boolean {
  return path.endsWith('.css') && hasVersions(handler) && !handler.settings.isPackage
}

/** Empty for a style sheet in another encoding, which is then sent as it is. */
function textOf({ path }: StaticFile): string {
  const bytes = readFileSync(path)
  return isUtf8(bytes) ? bytes.toString() : ''
}

function digest(parts: readonly (string | Buffer)[]): string {
  return parts
    .reduce((hash, part) => hash.update(part), createHash('sha256'))
    .digest('hex')
    .slice(0, 32)
}
