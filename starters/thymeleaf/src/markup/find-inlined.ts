/** The offset after the `[[…]]` or `[(…)]` that starts at `start`, if one does. */
export function inlinedEnd(text: string, start: number): number | undefined {
  const inner = text[start + 1]
  // In `[[[${a}]], 2]` the expression starts at the second bracket.
  if (text[start] !== '[' || (inner !== '[' && inner !== '(') || (inner === '[' && text[start + 2] === '['))
    return undefined
  const [opening, closing] = inner === '[' ? '[]' : '()'
  let depth = 0
  let quote: string | undefined
  for (let at = start + 2; at < text.length; at++) {
    const character = text[at]
    if (character === '\\') at++
    else if (quote) {
      if (character === quote) quote = undefined
    } else if (character === "'" || character === '"') quote = character
    else if (character === opening) depth++
    else if (character === closing && depth-- === 0) return text[at + 1] === ']' ? at + 2 : undefined
  }
  return undefined
}
