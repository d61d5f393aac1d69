const LINK = /(url\(\s*)(?:(["'])([^"'\n]*)\2|([^"'()\s]+))|(@import\s+)(["'])([^"'\n]*)\6/gi

/** Passes each link of a style sheet to `rewrite` as an absolute path. It returns another path, or nothing. */
export function rewriteCssLinks(css: string, ownPath: string, rewrite: (path: string) => string | undefined): string {
  return css.replace(LINK, (whole: string, ...groups: (string | undefined)[]) => {
    const link = groups[2] ?? groups[3] ?? groups[6] ?? ''
    if (/^([a-z][\w+.-]*:|\/\/|#|\?|$)/i.test(link)) return whole
    const [, path = '', rest] = /^([^?#]*)(.*)$/s.exec(link) ?? []
    const rewritten = rewrite(new URL(path, `http://css${ownPath}`).pathname)
    // Unquoted, these characters would end the url().
    const safe = rewritten?.replace(/['()]/g, (character) => `%${character.charCodeAt(0).toString(16)}`)
    return safe === undefined
      ? whole
      : whole.slice(0, whole.lastIndexOf(link)) + safe + rest + whole.slice(whole.lastIndexOf(link) + link.length)
  })
}
