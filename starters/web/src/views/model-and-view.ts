import { View } from './view.js'
/** A view with values for its model. Any handler may return one. */
export class ModelAndView {
  /** A view, a view name, `redirect:…` or `forward:…`. */
  view: string | View
  readonly model: Record<string, unknown>
  status: number | undefined

  constructor(view: string | View, model: Readonly<Record<string, unknown>> = {}, status?: number) {
    this.view = view
    this.model = { ...model }
    this.status = status
  }

  addObject(name: string, value: unknown): this {
    this.model[name] = value
    return this
  }
}
