import { AsyncLocalStorage } from 'node:async_hooks'
import type { Context, TracerProvider } from '@opentelemetry/api'

/** The context of the running code, and the provider of the application that it belongs to. */
export interface Scope {
  readonly owner: TracerProvider | undefined
  readonly context: Context
}

/** One for the process, as OpenTelemetry's API is. Each further storage would slow every promise before Node 24. */
export const scopes: AsyncLocalStorage<Scope> = new AsyncLocalStorage()
