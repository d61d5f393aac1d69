import type { Position } from './template-error.js'

export interface Attribute {
  readonly name: string
  /** As written, with its entities; nothing for an attribute without `=`. */
  readonly value: string | undefined
  /** All of it as written, with the white space before it. */
  readonly raw: string
  readonly offset: number
}

export interface Element {
  readonly kind: 'element'
  readonly name: string
  readonly attributes: readonly Attribute[]
  /** What ends the start tag, such as `>` or ` />`. */
  readonly tail: string
  readonly children: Node[]
  /** The end tag as written, or empty if there was none. */
  endTag: string
  /** Void, or closed with `/>`. */
  readonly isStandalone: boolean
}

export interface Text {
  /** `other` is a doctype, an XML declaration, or an end tag that ends nothing. */
  readonly kind: 'text' | 'comment' | 'cdata' | 'other'
  readonly raw: string
  readonly offset: number
}

export type Node = Element | Text

/** A template's text, able to say where an offset was before comments were taken out. */
export interface Source {
  readonly name: string
  readonly text: string
  positionOf(offset: number): Position
}

/** `text` for `th:text` and `data-th-text`, and nothing for any other attribute. */
export function processorName({ name }: Attribute): string | undefined {
  return /^(?:th:|data-th-)(.+)$/i.exec(name)?.[1]
}

export function attributeValue(element: Element, name: string): string | undefined {
  const attribute = element.attributes.find(
    (each) => each.name.toLowerCase() === name || `th:${processorName(each)?.toLowerCase()}` === name,
  )
  return attribute && (attribute.value ?? '')
}
