const NEEDS_ESCAPE = /[&<>"']/

function escaperFor(entities: Readonly<Record<string, string>>): (value: unknown) => string {
  // By character code, which is much faster than `replace` with a callback.
  const byCode = Array.from({ length: 128 }, (_, code) => entities[String.fromCharCode(code)])
  return (value) => {
    const text = typeof value === 'string' ? value : String(value)
    if (!NEEDS_ESCAPE.test(text)) return text
    let escaped = ''
    let done = 0
    for (let at = 0; at < text.length; at++) {
      const entity = byCode[text.charCodeAt(at)]
      if (entity === undefined) continue
      escaped += text.slice(done, at) + entity
      done = at + 1
    }
    return escaped + text.slice(done)
  }
}

/** Makes any value safe as the text of an HTML element or of a quoted attribute. */
export const escapeHtml = escaperFor({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' })

/** The spelling of the error page and of XML bodies, which applications' tests may compare with. */
export const escapeByNumber = escaperFor({ '&': '&#38;', '<': '&#60;', '>': '&#62;', '"': '&#34;', "'": '&#39;' })
