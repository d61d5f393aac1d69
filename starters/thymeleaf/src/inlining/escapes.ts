import { textOf } from '../expressions/values.js'

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
}
const NEEDS_ESCAPE = /[&<>"']/

export function escapeHtml(text: string): string {
  return NEEDS_ESCAPE.test(text) ? text.replace(/[&<>"']/g, (character) => ENTITIES[character] as string) : text
}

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
