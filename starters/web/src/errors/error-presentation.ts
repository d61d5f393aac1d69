import { ServerSlot } from '../http/server-slot.js'

type Inclusion = 'auto' | 'never' | 'always' | 'on-param'

/** How errors are shown to clients. */
export interface ErrorPresentation {
  readonly includes: {
    readonly includeMessage: Inclusion
    readonly includeBindingErrors: Inclusion
    readonly includeException: boolean
    readonly includeStacktrace: Inclusion
  }
  readonly usesProblemDetails: boolean
  maskSecrets(text: string): string
}

export const ERROR_PRESENTATION = new ServerSlot<ErrorPresentation>()
