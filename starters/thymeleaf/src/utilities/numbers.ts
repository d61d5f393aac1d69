import { currencyOf } from '@vernal/starter-web'
import { requireNumber } from '../values/values.js'
import { type Functions, memoized, nullSafe, withCollectionForms } from './variants.js'

const MAX_SEQUENCE = 100_000
const POINTS: Readonly<Record<string, string>> = { POINT: '.', COMMA: ',', WHITESPACE: ' ', NONE: '' }

const formatterFor = memoized((key) => {
  const [locale, options] = JSON.parse(key)
  // Java rounds a half to the even neighbour.
  return new Intl.NumberFormat(locale, { roundingMode: 'halfEven', ...options })
})

export function numbers(locale: string): Functions {
  /** `grouping` and `point` are POINT, COMMA, WHITESPACE, NONE, or DEFAULT for the locale's. */
  function format(
    value: unknown,
    digits: number,
    grouping: string,
    decimals: number,
    point: string,
    style: string = 'decimal',
  ): string {
    const options = {
      style,
      minimumIntegerDigits: Math.max(1, digits),
      minimumFractionDigits: decimals,
      maximumFractionDigits: decimals,
      useGrouping: grouping !== 'NONE',
    }
    const parts = formatterFor(JSON.stringify([locale, options])).formatToParts(requireNumber(value))
    const text = parts
      .map(({ type, value: part }) =>
        type === 'group' ? (POINTS[grouping] ?? part) : type === 'decimal' ? (POINTS[point] ?? part) : part,
      )
      .join('')
    return digits === 0 && decimals > 0 ? text.replace(/^(-?)0(?=\D)/, '$1') : text
  }

  return {
    ...withCollectionForms(
      nullSafe({
        formatInteger: (value, digits, grouping = 'NONE') => format(value, digits, grouping, 0, 'DEFAULT'),
        formatDecimal: (value, digits, ...rest) => {
          const [grouping, decimals, point = 'DEFAULT'] = typeof rest[0] === 'string' ? rest : ['NONE', ...rest]
          return format(value, digits, grouping, decimals, point)
        },
        formatPercent: (value, digits, decimals) => format(value, digits, 'DEFAULT', decimals, 'DEFAULT', 'percent'),
        formatCurrency(value, code?: string): string {
          const currency = code ?? currencyOf(locale)
          return formatterFor(JSON.stringify([locale, { style: 'currency', currency }])).format(requireNumber(value))
        },
      }),
    ),
    sequence(first, last, step = Number(first) <= Number(last) ? 1 : -1): number[] {
      const length = Math.max(0, Math.floor((requireNumber(last) - requireNumber(first)) / step) + 1)
      if (!(length <= MAX_SEQUENCE)) throw new RangeError(`A sequence may have at most ${MAX_SEQUENCE} numbers`)
      return Array.from({ length }, (_, index) => Number(first) + index * step)
    },
  }
}
