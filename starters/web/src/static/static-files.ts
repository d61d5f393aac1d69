import { isUtf8 } from 'node:buffer'
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import type { ResourceLoader } from 'vernal'
import { patternOf } from '../around/path-scope.js'
import { segmentsOf } from '../http/request-path.js'
import type { PathPattern } from '../routing/path-pattern.js'
import { rewriteCssLinks } from './css-links.js'
import { type FoundFile, fileBelow, refuseProjectFolder } from './file-lookup.js'
import type { ResourceSettings } from './registry.js'

const CONTENT_VERSION = /^(.*)-([0-9a-f]{32})(\.[^.]*|)$/s

interface Handler {
  readonly pattern: PathPattern
  /** How many leading segments are not part of the path within the folders. */
  readonly skip: number
  readonly folders: readonly string[]
  readonly settings: ResourceSettings
  readonly hashed: readonly PathPattern[]
  readonly prefixed: readonly PathPattern[]
}

export interface StaticFile extends FoundFile {
  /** The request's path without any version. */
  readonly canonical: readonly string[]
  readonly handler: Handler
}

export interface Content {
  readonly hash: string
  /** Set for a style sheet whose links were rewritten. */
  readonly rewritten: string | undefined
}

/** Finds the static file for a path, and the public path for a static file. */
export class StaticFiles {
  readonly #handlers: readonly Handler[]
  readonly #contextPath: string
  /** By real file, so clients cannot make it grow. */
  readonly #contents = new Map<string, Content & { readonly stamp: string }>()
  readonly #reading = new Set<string>()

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
    return file && this.contentOf(file).hash === hash ? file : undefined
  }

  /** The real name of a file that is asked for by a versioned one. */
  canonicalOf(segments: readonly string[]): readonly string[] | undefined {
    const handler = this.#handlerFor(segments)
    return handler && hasVersions(handler) ? this.find(segments)?.canonical : undefined
  }

  /** The path with its version if it is that of a static file, and otherwise as it is. */
  publicPath(path: string): string {
    const segments = /\.\w+$/.test(path) && this.#handlers.some(hasVersions) ? decoded(path) : undefined
    const handler = segments && this.#handlerFor(segments)
    const within = segments?.slice(handler?.skip) ?? []
    const file = handler && hasVersions(handler) ? this.#file(handler, segments, within) : undefined
    if (!file || this.#reading.has(file.path)) return path
    const written = path.split('/')
    const version = file.handler.settings.chain.fixedVersion?.version ?? ''
    if (matches(file.handler.prefixed, within))
      return written.toSpliced(file.handler.skip + 1, 0, encodeURIComponent(version)).join('/')
    return matches(file.handler.hashed, within) ? path.replace(/\.\w+$/, `-${this.contentOf(file).hash}$&`) : path
  }

  rewritesLinksIn({ path, handler }: StaticFile): boolean {
    return path.endsWith('.css') && hasVersions(handler) && !handler.settings.isPackage
  }

  /** A style sheet's hash covers its rewritten links, so a changed image gives it a new version too. */
  contentOf(file: StaticFile): Content {
    const stamp = `${file.stats.mtimeMs} ${file.stats.size}`
    const key = `${file.path}\0${file.canonical.join('/')}`
    const known = this.#contents.get(key)
    const rewrites = this.rewritesLinksIn(file)
    if (known?.stamp === stamp && (!rewrites || file.handler.settings.chain.cache !== false)) return known

    const bytes = readFileSync(file.path)
    const text = rewrites && isUtf8(bytes) ? this.#rewrite(bytes.toString(), file) : undefined
    const rewritten = text !== undefined && !bytes.equals(Buffer.from(text)) ? text : undefined
    const content = {
      stamp,
      rewritten,
      hash: createHash('sha256')
        .update(rewritten ?? bytes)
        .digest('hex')
        .slice(0, 32),
    }
    this.#contents.set(key, content)
    return content
  }

  #rewrite(css: string, { path, canonical }: StaticFile): string {
    // Style sheets that import each other cannot both hold the other's hash.
    this.#reading.add(path)
    try {
      return rewriteCssLinks(css, `/${canonical.map(encodeURIComponent).join('/')}`, (link) => {
        const own =
          this.#contextPath && link.startsWith(`${this.#contextPath}/`) ? link.slice(this.#contextPath.length) : link
        const versioned = this.publicPath(own)
        // Below a fixed version, a relative link to a file that has none would lead nowhere.
        return versioned !== own || this.find(decoded(own) ?? []) ? this.#contextPath + versioned : undefined
      })
    } finally {
      this.#reading.delete(path)
    }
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
