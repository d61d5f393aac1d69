/** Where in a template something is. Lines and columns count from 1. */
export interface Position {
  readonly template: string
  readonly line: number
  readonly column: number
}

/** A mistake in a template, or an error that evaluating it met. */
export class TemplateError extends Error implements Position {
  override readonly name: string = 'TemplateError'
  readonly template: string
  readonly line: number
  readonly column: number
  readonly expression: string

  constructor(cause: unknown, { template, line, column }: Position, expression: string) {
    const reason = cause instanceof Error ? cause.message : String(cause)
    super(
      `${reason} (template "${template}", line ${line}, column ${column}, in ${JSON.stringify(expression.slice(0, 200))})`,
      { cause },
    )
    this.template = template
    this.line = line
    this.column = column
    this.expression = expression
  }
}
