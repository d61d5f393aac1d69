import { parseJson } from '../http/json-parsing.js'
import { isJson } from '../http/media-type.js'
import { type HttpInput, Input } from '../http/request-body.js'
import { HttpMessageConverter } from './http-message-converter.js'

/** Reads and writes `application/json` and `+json` types. */
export class JsonHttpMessageConverter extends HttpMessageConverter {
  readonly mediaTypes: readonly string[] = ['application/json', 'application/*+json']
  readonly #indent: number | undefined

  constructor({ indentOutput = false }: { readonly indentOutput?: boolean } = {}) {
    super()
    this.#indent = indentOutput ? 2 : undefined
  }

  /** @internal */
  get indents(): boolean {
    return this.#indent !== undefined
  }

  override read(input: HttpInput): unknown {
    return input instanceof Input && isJson(input.mediaType) ? input.parsed() : parseJson(input.text())
  }

  override write(value: unknown): string | Uint8Array {
    return toJson(value, this.#indent)
  }
}

/** A replacer makes JSON.stringify several times slower, so it is used only once the plain result is in doubt. */
export function toJson(value: unknown, indent?: number): string {
  try {
    const text = JSON.stringify(value, undefined, indent)
    // A Map or Set comes out as {}.
    if (!text.includes('{}')) return text
  } catch {
    // A bigint, or an error that the second attempt throws again.
  }
  return JSON.stringify(value, (_key, item) => plainValue(item), indent) ?? 'null'
}

/** A bigint becomes a string, because most readers would round a number of that size. */
export function plainValue(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  return value instanceof Map ? Object.fromEntries(value) : value instanceof Set ? [...value] : value
}
