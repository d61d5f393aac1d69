import type { PanelColumn } from '../contract/panel.js'
import { type Content, code, el } from './dom.js'
import { badge, bytes, duration, textOf, time } from './format.js'
import { htmlFrame } from './html-frame.js'

/** A part of an endpoint's answer, as a declared panel addresses it. */
export interface Row {
  readonly key: string
  readonly value: unknown
}

export function fieldOf({ key, value }: Row, field: string): unknown {
  if (field === '$key') return key
  if (field === '$value') return value
  return field
    .split('.')
    .reduce((part, name) => (Object.hasOwn(Object(part), name) ? Object(part)[name] : undefined), value)
}

export function rowsOf(answer: unknown, field: string): Row[] {
  const rows = fieldOf({ key: '', value: answer }, field)
  if (typeof rows !== 'object' || rows === null)
    throw new Error(`The endpoint's answer has no list or object at "${field}".`)
  return Object.entries(rows).map(([key, value]) => ({ key, value }))
}

/** Fills in each `{field}`. */
export function fill(template: string, row: Row, encode: (text: string) => string = String): string {
  return template.replace(/\{([\w$.]+)\}/g, (_, field: string) => encode(textOf(fieldOf(row, field))))
}

export function cellOf(row: Row, { title, field, format }: PanelColumn): Content {
  const value = fieldOf(row, field)
  const text = textOf(value)
  if (text === '') return undefined
  if (format === 'code') return code(text)
  if (format === 'status') return badge(text)
  if (format === 'html') return htmlFrame(title, text)
  if (format === 'time') return time(typeof value === 'number' ? value : text)
  if (typeof value !== 'number') return el('span', { class: 'text' }, text)
  if (format === 'number') return value.toLocaleString('en', { maximumFractionDigits: 20 })
  return format === 'bytes' ? bytes(value) : format === 'duration' ? duration(value) : text
}
