import { escapeHtml } from '@vernal/starter-web'
import { textOf } from './values.js'

export function toHtml(value: unknown): string {
  return typeof value === 'number' ? String(value) : escapeHtml(textOf(value))
}

/** JSON that cannot end the script element, open a comment in it, or be read as an entity. */
export function toJavaScript(value: unknown): string {
  const plain = (_key: string, item: unknown): unknown =>
    typeof item === 'bigint'
      ? String(item)
      : item instanceof Map
        ? Object.fromEntries(item)
        : item instanceof Set
          ? [...item]
          : item
  return (JSON.stringify(value, plain) ?? 'null').replace(/[/&\x7f-\uffff]|<(?=!)|(?<=\]\])>/g, (character) =>
    character === '/' ? '\\/' : `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`,
  )
}

/** A number, or one identifier: nothing in it can end the declaration or the style element. */
export function toCss(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value)
  return textOf(value).replace(/^\d|^-(?=[-\d])|[^\w-]/gu, (character) =>
    /[ !-+,./;=?@[-^`{-~-]/.test(character)
      ? `\\${character}`
      : `\\${character.codePointAt(0)?.toString(16).toUpperCase()} `,
  )
}

/** How `[[…]]` is escaped. In `none`, it is not an expression at all. */
export type InlineMode = 'html' | 'text' | 'javascript' | 'css' | 'none'

const PRINTERS = { html: toHtml, text: toHtml, javascript: toJavaScript, css: toCss, none: textOf } as const

export function isInlineMode(name: string): name is InlineMode {
  return Object.hasOwn(PRINTERS, name)
}

/** How a value is printed where it must stay a value. */
export function printerFor(mode: InlineMode): (value: unknown) => string {
  return mode === 'none' ? toHtml : PRINTERS[mode]
}
