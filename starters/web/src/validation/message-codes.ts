import { ExtensionPoint } from 'vernal'

/** Lists the message keys to try for a binding or validation error, the most specific first. */
export abstract class MessageCodesResolver extends ExtensionPoint {
  abstract resolveMessageCodes(code: string, objectName: string, field?: string, fieldType?: string): string[]
}

/** Gives `code.object.field`, `code.field`, `code.type` and `code`, or the same with the code at the end. */
export class DefaultMessageCodesResolver extends MessageCodesResolver {
  readonly #codeFirst: boolean

  constructor(format: 'prefix-error-code' | 'postfix-error-code' = 'prefix-error-code') {
    super()
    this.#codeFirst = format === 'prefix-error-code'
  }

  resolveMessageCodes(code: string, objectName: string, field?: string, fieldType?: string): string[] {
    const fields = field === undefined ? [] : [field, field.replace(/\[[^\]]*\]/g, '')]
    const subjects =
      field === undefined
        ? [objectName]
        : [...fields.map((each) => `${objectName}.${each}`), ...fields, fields[1]?.split('.').at(-1), fieldType]
    const codes = subjects.flatMap((subject) =>
      subject ? [this.#codeFirst ? `${code}.${subject}` : `${subject}.${code}`] : [],
    )
    return [...new Set([...codes, code])]
  }
}
