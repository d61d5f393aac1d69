const DECIMAL = /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i
/** A double holds every decimal of up to 15 digits. */
const SURELY_EXACT = 15

/** A number where that keeps every digit. Otherwise a `bigint` for a whole number, and the text itself for a fraction. */
export function exactNumber(text: string): number | bigint | string {
  const number = Number(text)
  const parts = text.length > SURELY_EXACT || /e/i.test(text) ? DECIMAL.exec(text) : null
  if (!parts) return number
  const [, sign, whole = '', fraction = '', exponent] = parts
  if (exponent === undefined && !/[1-9]/.test(fraction))
    return Number.isSafeInteger(number) ? number : BigInt(sign + whole)
  return Number.isFinite(number) && digitsOf(String(number)) === digitsOf(text) ? number : text
}

function digitsOf(text: string): string {
  return text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '')
}
