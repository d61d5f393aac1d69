import { fallbacksOf } from './locale.js'
import { LANGUAGES, TRANSLATIONS } from './translations.js'

const WITH_DETAIL = /^(must be (?:one of|a real date or time in the form) )(.*)$/s

/**
 * A built-in error message in a locale's language, if there is one. Any other text stays, unless it `isOurs`: what a type
 * or a format expects is too various to translate, and is just called invalid.
 */
export function translateBuiltIn(english: string, isOurs: boolean, locale: string): string {
  const at = fallbacksOf(locale)
    .map((each) => LANGUAGES.indexOf(each))
    .find((index) => index >= 0)
  if (at === undefined) return english
  const [, lead, detail = ''] = (isOurs && WITH_DETAIL.exec(english)) || []
  const key = lead ? `${lead}{detail}` : Object.hasOwn(TRANSLATIONS, english) ? english : isOurs && 'is not valid'
  return (key && TRANSLATIONS[key]?.[at]?.replace('{detail}', () => detail)) || english
}
