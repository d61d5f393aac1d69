// Most JSON is valid, and needs no paths or errors. At anything else these give up, and the readers start afresh.
import type { Check, Class } from 'vernal'
import type { Shortcut } from '../shortcut.js'

export function passing(take: Shortcut, checks: readonly Check[]): Shortcut {
  if (checks.length === 0) return take
  return (data) => {
    const value = take(data)
    if (value !== undefined) for (const { test } of checks) if (!test(value)) return undefined
    return value
  }
}

export interface QuickMember {
  readonly name: string
  readonly shortcut: Shortcut
  /** Whether leaving it out needs no look at a default. */
  readonly mayBeAbsent: boolean
}

export function objectShortcut(type: Class | undefined, members: readonly QuickMember[]): Shortcut {
  // Functions reach the code as parameters. Only the names of members are written into it, as string literals.
  const lines = members.map(({ name, mayBeAbsent }, index) => {
    const key = `[${JSON.stringify(name)}]`
    const take = `if ((value = take${index}(value)) === undefined) return; bound${key} = value`
    return `value = data${key}; if (value !== undefined) { ${take} }${mayBeAbsent ? '' : ' else return'}`
  })
  const body = `'use strict'; return (data) => {
if (typeof data !== 'object' || data === null || Array.isArray(data)) return
const bound = ${type ? 'new Type()' : '{}'}; let value;
${lines.join(';\n')};
return bound }`
  return new Function('Type', ...members.map((_member, index) => `take${index}`), body)(
    type,
    ...members.map(({ shortcut }) => shortcut),
  )
}
