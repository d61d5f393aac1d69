import type { Awaitable } from './awaitable.js'

interface Issue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined
}

/** A schema of zod, valibot, ArkType or any other library that implements Standard Schema. */
export interface StandardSchema {
  readonly '~standard': {
    validate(value: unknown): Awaitable<{ readonly value?: unknown; readonly issues?: readonly Issue[] | undefined }>
  }
}
