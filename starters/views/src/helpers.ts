import { RequestContext, type TemplateContext } from '@vernal/starter-web'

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
  #current: TemplateContext | undefined

  constructor() {
    const context = (): TemplateContext => {
      if (!this.#current) throw new Error('Template helpers work only while a view is being rendered.')
      return this.#current
    }
    const request = (): RequestContext => {
      const current = context()
      if (current instanceof RequestContext) return current
      throw new Error('The helpers for form fields need a request, and this template is rendered outside one.')
    }
    this.helpers = {
      msg: (code, ...args) => context().getMessage(code, ...args),
      url: (path, parameters) => context().url(path, parameters),
      fieldErrors(objectName, field): string[] {
        const errors = request().getBindingResult(objectName)?.allErrors ?? []
        return errors.filter((error) => field === undefined || error.field === field).map(({ message }) => message)
      },
      fieldValue: (objectName, field) => request().formatField(objectName, field),
    }
  }

  during(context: TemplateContext, render: () => string): string {
    this.#current = context
    try {
      return render()
    } finally {
      this.#current = undefined
    }
  }
}
