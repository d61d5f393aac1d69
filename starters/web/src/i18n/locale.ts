import { remembering } from '../http/bounded-cache.js'

const canonical = remembering((text): string | undefined => {
  try {
    // Extensions could switch the calendar or the digits, and mean nothing to a bundle.
    return /^[a-z]{2,3}([-_][a-z0-9]{2,8}){0,3}$/i.test(text)
      ? new Intl.Locale(text.replaceAll('_', '-')).baseName
      : undefined
  } catch {
    return undefined
  }
})

/** `zh_cn` as the language tag `zh-CN`, or nothing if it is malformed. */
export function localeOf(text: unknown): string | undefined {
  return typeof text === 'string' ? canonical(text.trim()) : undefined
}

/** The locales whose bundles serve one, the nearest first: `zh-Hans-CN`, `zh-Hans`, `zh-CN`, `zh`. */
export const fallbacksOf: (locale: string) => readonly string[] = remembering((locale) => {
  const { language, script, region, baseName } = new Intl.Locale(localeOf(locale) ?? 'und')
  // A browser that says only `zh` or `zh-Hans` should still find messages_zh_CN.
  const likely = new Intl.Locale(baseName).maximize().region
  const forms = [
    baseName,
    script && `${language}-${script}`,
    region && `${language}-${region}`,
    language,
    !region && `${language}-${likely}`,
  ]
  return [...new Set(forms.filter((form) => typeof form === 'string'))]
})
