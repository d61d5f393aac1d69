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

/** Java's stand-ins: it finds Chinese bundles by script and by region alike, and Norwegian under both its codes. */
const CHINESE_REGIONS: Readonly<Record<string, string>> = { Hans: 'CN', Hant: 'TW' }
const CHINESE_SCRIPTS: Readonly<Record<string, string>> = { CN: 'Hans', SG: 'Hans', TW: 'Hant', HK: 'Hant', MO: 'Hant' }
const NORWEGIAN: Readonly<Record<string, string>> = { nb: 'no', nn: 'no', no: 'nb' }

/** The locales whose bundles serve one, the nearest first: `zh-Hans-CN`, `zh-Hans`, `zh-CN`, `zh`. */
export const fallbacksOf: (locale: string) => readonly string[] = remembering((locale) => {
  const given = new Intl.Locale(localeOf(locale) ?? 'und')
  const { language } = given
  const isChinese = language === 'zh'
  const script = given.script ?? (isChinese ? CHINESE_SCRIPTS[given.region ?? ''] : undefined)
  const region = given.region ?? (isChinese ? CHINESE_REGIONS[script ?? ''] : undefined)
  const variants = given.baseName.split('-').filter((part) => ![language, given.script, given.region].includes(part))
  const likely = given.maximize()
  const languages = [language, NORWEGIAN[language]].filter((each) => each !== undefined)
  const forms = [
    ...(script ? [[script, region, ...variants], [script, region], [script]] : []),
    [region, ...variants],
    [region],
    [],
    // A browser that says only `zh` should still find messages_zh_CN.
    ...(region ? [] : [[likely.script, likely.region], [likely.script], [likely.region]]),
  ]
  return [...new Set(forms.flatMap((form) => languages.map((each) => [each, ...form].filter(Boolean).join('-'))))]
})
