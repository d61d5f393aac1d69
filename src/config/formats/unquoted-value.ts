const SHELL_FORM = /^\$\{\w+:[-+?=]/
const WITH_DEFAULT = /^\$\{[\w.[\]-]+:/
const QUOTED = /^(?:'([^']*)'|"((?:[^"\\]|\\.)*)")/

/**
 * A .env value that has no quotes around it, without its comment. As in a shell, ` #` starts none inside
 * `${NAME:-default}`, and quotes there only group.
 */
export function unquotedValue(written: string, refuse: (problem: string, fix: string) => never): string {
  /** For each brace that is open, whether it is inside one of the shell's forms. */
  const open: boolean[] = []
  let text = ''
  for (let at = 0; at < written.length; at++) {
    const rest = written.slice(at)
    const isShell = open.at(-1) === true
    const [quoted, single, double] = (isShell && QUOTED.exec(rest)) || []
    if (quoted !== undefined) {
      // A placeholder has no way to hold a brace as text.
      if (/[{}]/.test(single ?? double?.replace(/\$\{[^{}'"]*\}/g, '') ?? ''))
        refuse('A default has a brace between quotes.', 'Give the default a variable of its own, and refer to that.')
      text += single ?? double?.replace(/\\(["\\])/g, '$1')
      at += quoted.length - 1
    } else if (isShell && /^\\["']/.test(rest)) text += written[++at]
    else if (open.length === 0 && /^\s#/.test(rest)) break
    else if (written[at - 1] !== '\\' && WITH_DEFAULT.test(rest) && rest.includes('}')) {
      open.push(SHELL_FORM.test(rest))
      text += '${'
      at++
    } else {
      if (rest[0] === '{' && open.length > 0) open.push(isShell)
      else if (rest[0] === '}') open.pop()
      text += rest[0]
    }
  }
  return text.trim()
}
