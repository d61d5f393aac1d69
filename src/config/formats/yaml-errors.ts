import type { YAMLException } from 'js-yaml'
import type { StartupError } from '../../diagnostics/startup-error.js'
import { MAX_NESTING } from '../key.js'
import { type ConfigFile, syntaxError } from './format.js'

/** `port:8080`, but not `http://host`. */
export const MISSING_SPACE = /^[A-Za-z_][\w.-]*:(?!\/\/)[^ \t\n]/
export const MISSING_SPACE_CAUSE =
  'There is no space after the colon, or only a no-break one, so YAML reads this as text and not as a key.'
export const MISSING_SPACE_FIX = 'Put a space after the colon, as in "port: 8080".'

/** Causes that the parser reports in its own terms, told by what the line looks like. */
const USUAL_SLIPS: readonly (readonly [RegExp, string, string])[] = [
  [/^```/, 'This line is a Markdown fence.', 'Remove it, and the one at the end.'],
  [/^ *\t/, 'This line is indented with a tab, which YAML forbids.', 'Indent with spaces.'],
  [/^ *[\u00a0\u3000]/, 'This line is indented with a no-break or wide space.', 'Indent with plain spaces.'],
  [/^\s*[\w.-]+\uff1a/, 'This line has a full-width colon.', 'Write a plain colon and a space.'],
  [/^\s*[\w.-]+ ?=/, 'This line uses "=", as a .properties file would.', 'Write it as "key: value".'],
  [/^[^:]*: +[@`%*]/, 'A value that starts with @, `, % or * must be quoted.', "Put the value in 'single quotes'."],
  [/^[^:]*: +[[{].*\$\{/, 'A placeholder inside [ ] or { } must be quoted.', "Write it as ['${name}']."],
  [/^[^:]*: +[^\s"'[{#][^#]*: /, 'A value that contains ": " must be quoted.', "Put the value in 'single quotes'."],
]

export function nestingError(file: ConfigFile, line: number): StartupError {
  return syntaxError(file, line, `Values are nested more than ${MAX_NESTING} levels deep.`, 'Flatten the structure.')
}

export function explainYamlError(file: ConfigFile, { reason, mark }: YAMLException): StartupError {
  const lines = file.text.split('\n')
  // At the end of the file, the parser points past the last line that has any text.
  const index = lines.findLastIndex((text, at) => at <= (mark?.line ?? 0) && text.trim() !== '')
  const line = Math.max(index, 0) + 1
  if (reason.includes('maxDepth')) return nestingError(file, line)

  // A missing space is often noticed only on the next line, where the text turns out to hold a colon.
  const above = lines.findLastIndex((text, at) => at < index && !/^\s*(#|$)/.test(text))
  for (const suspect of [index, above]) {
    if (MISSING_SPACE.test(lines[suspect]?.trimStart() ?? '')) {
      return syntaxError(file, suspect + 1, MISSING_SPACE_CAUSE, MISSING_SPACE_FIX)
    }
  }
  const slip = USUAL_SLIPS.find(([pattern]) => pattern.test(lines[index]?.slice(0, 1024) ?? ''))
  if (slip) return syntaxError(file, line, slip[1], slip[2])
  const fix = reason.includes('escape')
    ? "Put a value with backslashes in 'single quotes'."
    : 'Line up the keys of one level, and close every quote and bracket on this line and those above it.'
  // Some reasons end by quoting the value.
  return syntaxError(file, line, `This is not valid YAML: ${reason.replace(/(: | ").*$/s, '')}.`, fix)
}
