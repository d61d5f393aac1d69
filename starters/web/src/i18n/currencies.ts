/** Intl knows no region's currency. */
const CURRENCIES =
  'USD:US EUR:AT,BE,DE,ES,FI,FR,GR,IE,IT,NL,PT GBP:GB CNY:CN JPY:JP INR:IN KRW:KR TWD:TW HKD:HK CAD:CA AUD:AU BRL:BR MXN:MX CHF:CH RUB:RU'

/** The currency of a locale's country. Without a known one it is `XXX`, which prints as ¤, as in Java. */
export function currencyOf(locale: string): string {
  const { region = '' } = new Intl.Locale(locale)
  return (
    CURRENCIES.split(' ')
      .find((entry) => entry.slice(4).split(',').includes(region))
      ?.slice(0, 3) ?? 'XXX'
  )
}
