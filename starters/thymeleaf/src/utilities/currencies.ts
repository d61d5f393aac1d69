/** Intl knows no country's currency. The others get ¤, as Java gives a locale without a country. */
const CURRENCIES =
  'USD:US EUR:AT,BE,DE,ES,FI,FR,GR,IE,IT,NL,PT GBP:GB CNY:CN JPY:JP INR:IN KRW:KR TWD:TW HKD:HK CAD:CA AUD:AU BRL:BR MXN:MX CHF:CH RUB:RU'

export function currencyOf(region: string): string {
  return (
    CURRENCIES.split(' ')
      .find((entry) => entry.slice(4).split(',').includes(region))
      ?.slice(0, 3) ?? 'XXX'
  )
}
