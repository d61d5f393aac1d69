import type { RequestContext } from '@vernal/starter-web'

/** The functions that every template has. Their results are text, which the engine escapes. */
export interface Helpers {
  msg(code: string, ...args: unknown[]): string
  url(path: string, parameters?: Readonly<Record<string, unknown>>): string
  /** The messages for a bound object's field, or for all of it. */
  fieldErrors(objectName: string, field?: string): string[]
  /** What a form field should show: the rejected text, or else the value. */
  fieldValue(objectName: string, field: string): string
}

/** One set of helpers for an engine. Rendering is synchronous, so they can go by whichever request is being rendered. */
export class HelperScope {
  readonly helpers: Helpers
  #current: RequestContext | undefined

  constructor() {
    const context = (): RequestContext => {
      if (!this.#current) throw new Error('Template helpers work only while a view is being rendered.')
      return this.#current
    }
    this.helpers = {
      msg: (code, ...args) => context().getMessage(code, ...args),
      url: (path, parameters) => context().url(path, parameters),
      fieldErrors(objectName, field): string[] {
        const errors = context().getBindingResult(objectName)?.allErrors ?? []
        return errors.filter((error) => field === undefined || error.field === field).map(({ message }) => message)
      },
      fieldValue: (objectName, field) => context().formatField(objectName, field),
    }
  }

  during(context: RequestContext, render: () => string): string {
    this.#current = context
    try {
      return render()
    } finally {
      this.#current = undefined
    }
  }
}
