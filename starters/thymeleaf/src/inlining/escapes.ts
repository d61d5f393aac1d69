import { textOf } from '../expressions/values.js'

const BY_CHARACTER: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
}
/** By character code, which is much faster than `replace` with a callback. */
const ENTITIES = Array.from({ length: 128 }, (_, code) => BY_CHARACTER[String.fromCharCode(code)])
const NEEDS_ESCAPE = /[&<>"']/

export function escapeHtml(text: string): string {
  if (!NEEDS_ESCAPE.test(text)) return text
  let escaped = ''
  let done = 0
  for (let at = 0; at < text.length; at++) {
    const entity = ENTITIES[text.charCodeAt(at)]
    if (entity === undefined) continue
    escaped += text.slice(done, at) + entity
    done = at + 1
  }
  return escaped + text.slice(done)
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
