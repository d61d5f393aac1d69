import type { RouteDescription } from '@vernal/starter-web'
import type { SecuritySchemeObject } from 'openapi3-ts/oas31'
import { ExtensionPoint } from 'vernal'

/** The ways to sign in, by their names in the document. */
export type SecuritySchemes = Readonly<Record<string, SecuritySchemeObject>>

/** Who may call an operation. */
export interface OperationAccess {
  /** Any of the schemes serves for it. */
  readonly login: 'none' | 'optional' | 'required'
  /** Why it may answer 403, each as a sentence. */
  readonly refusals: readonly string[]
}

/** Tells the document who may call each operation. The security starter supplies one, from its rules. */
export abstract class OpenApiSecurity extends ExtensionPoint {
  abstract schemes(): SecuritySchemes
  abstract accessTo(route: RouteDescription, method: string): OperationAccess
}
