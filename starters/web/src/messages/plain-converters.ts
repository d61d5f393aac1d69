import type { Class } from 'vernal'
import { parseForm } from '../http/form-decoding.js'
import { ANY_TYPE, FORM, OCTET_STREAM } from '../http/media-type.js'
import { type HttpInput, Input } from '../http/request-body.js'
import { HttpMessageConverter } from './http-message-converter.js'

/** Passes a `Buffer` or `Uint8Array` through, whatever the media type. */
export class ByteArrayHttpMessageConverter extends HttpMessageConverter {
  readonly mediaTypes: readonly string[] = [OCTET_STREAM, ANY_TYPE]

  override supports(type: Class): boolean {
    return type === Buffer || type === Uint8Array
  }

  override read({ bytes }: HttpInput): unknown {
    return bytes
  }

  override write(value: unknown): string | Uint8Array {
    return value as Uint8Array
  }
}

/** Passes a string through, whatever the media type. */
export class StringHttpMessageConverter extends HttpMessageConverter {
  readonly mediaTypes: readonly string[] = ['text/plain', ANY_TYPE]

  override supports(type: Class): boolean {
    return type === String
  }

  override read(input: HttpInput): unknown {
    return input.text()
  }

  override write(value: unknown): string | Uint8Array {
    return value as string
  }
}

/** Reads the fields of a URL-encoded form. */
export class FormHttpMessageConverter extends HttpMessageConverter {
  readonly mediaTypes: readonly string[] = [FORM]

  override read(input: HttpInput): unknown {
    return input instanceof Input ? input.parsed() : parseForm(input.bytes, input.charset)
  }
}
