import type { OpenAPIObject } from 'openapi3-ts/oas31'
import { ExtensionPoint } from 'vernal'

/** An OpenAPI 3.1 document, as plain data. */
export type OpenApiDocument = OpenAPIObject

/** Changes the generated document. Every such bean is applied once, in `@Order`, when it is first asked for. */
export abstract class OpenApiCustomizer extends ExtensionPoint {
  abstract customize(document: OpenApiDocument): void | Promise<void>
}
