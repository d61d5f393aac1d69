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
