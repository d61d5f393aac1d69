import { remembering } from '../http/bounded-cache.js'
import { ServerSlot } from '../http/server-slot.js'
import { fallbacksOf, localeOf } from './locale.js'

const MAX_RANGES = 32

/** Chooses among the locales that an application offers. With none listed, it offers every one. */
export class SupportedLocales {
  readonly #locales: readonly string[]

  constructor(locales: readonly string[]) {
    this.#locales = locales.flatMap((locale) => localeOf(locale) ?? [])
  }

  /** The best for an Accept-Language header. */
  readonly forHeader: (header: string) => string | undefined = remembering((header) => {
    const wanted = header
      .split(',', MAX_RANGES)
      .map((range) => ({ locale: localeOf(range.split(';')[0]), q: Number(/;\s*q=([\d.]+)/i.exec(range)?.[1] ?? 1) }))
      .sort((a, b) => b.q - a.q)
      .flatMap(({ locale, q }) => (locale && q > 0 ? locale : []))
    const first = wanted.find((locale) => this.nearest(locale))
    if (!first || this.#locales.length === 0) return first
    // Of `en-AU, en-GB`, the second says which English comes next.
    return wanted.find((locale) => this.#locales.includes(locale) && readsAlike(locale, first)) ?? this.nearest(first)
  })

  /** The locale itself, or else one of its language and script. Nothing, for a malformed one. */
  nearest(text: unknown): string | undefined {
    const locale = localeOf(text)
    if (!locale || this.#locales.length === 0 || this.#locales.includes(locale)) return locale
    const alike = this.#locales.filter((each) => readsAlike(each, locale))
    const related = fallbacksOf(locale).find((each) => this.#locales.includes(each))
    const isBare = !locale.includes('-')
    return related ?? alike[0] ?? (isBare ? this.#locales.find((each) => each.startsWith(`${locale}-`)) : undefined)
  }
}

const writingOf = remembering((locale) => {
  const { language, script } = new Intl.Locale(locale).maximize()
  return `${language}-${script}`
})

function readsAlike(first: string, second: string): boolean {
  return writingOf(first) === writingOf(second)
}

export const SUPPORTED_LOCALES = new ServerSlot<SupportedLocales>()
