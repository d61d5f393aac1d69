import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ConversionService, DateTimeFormat, GetMapping, RequestParam, RestController } from '@vernal/starter-web'
import fc from 'fast-check'
import { serve } from './serve.js'

const DAYS = [
  'd MMMM yyyy',
  'd MMM yyyy',
  'LLLL d, yyyy',
  'dd-LLL-yyyy',
  'EEE dd.MM.yyyy',
  "EEEE, d 'of' MMMM yyyy",
  'yyyy年MMMd日 (E)',
  'ddMMMyyyy',
  'yyyy-dd-MM',
  'd/M/yyyy',
]
const TIMES = ['', ' h:mm a', ' ahh:mm', ' HH:mm a', " 'at' H:mm XXX", ' HHmmZ']
const PATTERNS = DAYS.flatMap((day) => TIMES.map((time) => day + time))
const LOCALES =
  `en en-GB en-CA de de-AT fr es es-MX ca pt it nl sv nb da fi cs sk pl ru uk bg lt lv et hu ro el tr ar he fa
  hi bn ta th vi id ja ko zh zh-TW zh-HK yue br eu my am`.split(/\s+/)

@RestController()
class Dates {}
for (const [at, pattern] of PATTERNS.entries()) {
  const name = `read${at}`
  Dates.prototype[name] = (date) => date.toISOString()
  Reflect.defineMetadata('design:paramtypes', [Date], Dates.prototype, name)
  RequestParam('date')(Dates.prototype, name, 0)
  DateTimeFormat(pattern)(Dates.prototype, name, 0)
  GetMapping(`/${at}`)(Dates.prototype, name, Object.getOwnPropertyDescriptor(Dates.prototype, name))
}

async function start() {
  const http = await serve([Dates])
  const read = (date, locale, pattern) =>
    http(`/${PATTERNS.indexOf(pattern)}?${new URLSearchParams({ date })}`, { headers: { 'accept-language': locale } })
  const conversion = new ConversionService()
  return { read, write: (date, locale, pattern) => conversion.print(date, locale, { pattern }) }
}

test('a date is read as it was written, in any pattern and language', async () => {
  const { read, write } = await start()
  const minutes = fc.integer({ min: -60_000_000, max: 60_000_000 })
  const property = fc.asyncProperty(
    fc.constantFrom(...PATTERNS),
    fc.constantFrom(...LOCALES),
    minutes,
    async (pattern, locale, minute) => {
      const date = new Date(minute * 60_000)
      if (DAYS.includes(pattern)) date.setUTCHours(0, 0)
      const text = write(date, locale, pattern)
      assert.equal((await read(text, locale, pattern)).text, date.toISOString(), text)
    },
  )
  await fc.assert(property, { seed: 15, numRuns: 1200 })
})

test('names are written in full, and must agree with the numbers', async () => {
  const { read, write } = await start()
  const date = new Date('2030-03-04T15:00Z')
  assert.deepEqual(
    [write(date, 'ja', 'd MMMM yyyy'), write(date, 'zh', 'd MMM yyyy'), write(date, 'ja', 'yyyy年MMM月d日')],
    ['4 3月 2030', '4 3月 2030', '2030年3月4日'],
  )
  for (const text of ['Mo. 04.03.2030 3:00 PM', 'mo 04.03.2030 3:00 pm'])
    assert.equal((await read(text, 'de', 'EEE dd.MM.yyyy h:mm a')).text, date.toISOString())
  assert.equal((await read('Di. 04.03.2030', 'de', 'EEE dd.MM.yyyy')).status, 400)
  assert.equal((await read('4/3/2030 03:00 PM', 'en', 'd/M/yyyy HH:mm a')).status, 400)
})
