import { dispositionOf } from './content-disposition.js'

type HeaderValue = string | number | readonly string[]

/** A response with its status and headers. Each method returns a new one: `ResponseEntity.created(url).body(item)`. */
export class ResponseEntity<T = unknown> {
  readonly statusCode: number
  readonly headers: Readonly<Record<string, HeaderValue>>
  /** The body, which is written as a handler's return value would be. */
  readonly payload: T | undefined

  constructor(payload: T | undefined, statusCode: number = 200, headers: Readonly<Record<string, HeaderValue>> = {}) {
    this.payload = payload
    this.statusCode = statusCode
    this.headers = headers
  }

  static status(statusCode: number): ResponseEntity<never> {
    return new ResponseEntity<never>(undefined, statusCode)
  }

  static ok<T = never>(body?: T): ResponseEntity<T> {
    return new ResponseEntity<T>(body)
  }

  /** 200 with the value, or 404 if there is none. */
  static of<T>(value: T | null | undefined): ResponseEntity<T> {
    return value === undefined || value === null ? ResponseEntity.notFound() : ResponseEntity.ok(value)
  }

  static created(location: string | URL): ResponseEntity<never> {
    return ResponseEntity.status(201).header('location', encodeLocation(String(location)))
  }

  static accepted(): ResponseEntity<never> {
    return ResponseEntity.status(202)
  }

  static noContent(): ResponseEntity<never> {
    return ResponseEntity.status(204)
  }

  static badRequest(): ResponseEntity<never> {
    return ResponseEntity.status(400)
  }

  static notFound(): ResponseEntity<never> {
    return ResponseEntity.status(404)
  }

  /** Adds a header, or a further value of it. */
  header(name: string, value: HeaderValue): ResponseEntity<T> {
    const key = name.toLowerCase()
    const earlier = this.headers[key]
    const values = earlier === undefined || key === 'content-type' ? value : [earlier, value].flat().map(String)
    return new ResponseEntity(this.payload, this.statusCode, { ...this.headers, [key]: values })
  }

  contentType(type: string): ResponseEntity<T> {
    return this.header('content-type', type)
  }

  /** Makes a browser save the body, under a name that may be any text. */
  attachment(filename?: string): ResponseEntity<T> {
    return replacing(this, 'content-disposition', dispositionOf('attachment', filename))
  }

  /** Lets a browser show the body, and names it for saving. */
  inline(filename?: string): ResponseEntity<T> {
    return replacing(this, 'content-disposition', dispositionOf('inline', filename))
  }

  /** Names this version of the body, so that a client which has it gets a 304. Quotes are added if they are missing. */
  eTag(tag: string): ResponseEntity<T> {
    return replacing(this, 'etag', /^(W\/)?".*"$/.test(tag) ? tag : `"${tag}"`)
  }

  /** Dates the body, so that a client which has it gets a 304. */
  lastModified(date: Date): ResponseEntity<T> {
    return replacing(this, 'last-modified', date.toUTCString())
  }

  body<B>(body: B): ResponseEntity<B> {
    return new ResponseEntity(body, this.statusCode, this.headers)
  }

  /** Returns the entity as it is, for those who are used to Spring's builder. */
  build(): this {
    return this
  }
}

function replacing<T>(
  { payload, statusCode, headers }: ResponseEntity<T>,
  name: string,
  value: string,
): ResponseEntity<T> {
  return new ResponseEntity(payload, statusCode, { ...headers, [name]: value })
}

/** Encodes what a Location header cannot hold, and leaves existing escapes alone. */
export function encodeLocation(url: string): string {
  return url.replace(/[^\x21-\x7e]+|[\\"<>]/g, (text) => encodeURIComponent(Buffer.from(text).toString()))
}
