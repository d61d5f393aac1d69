import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CronExpression } from '@vernal/starter-tasks'
import fc from 'fast-check'
import { inZone } from '../../sql/test/databases.js'

const [MINUTE, DAY] = [60_000, 86_400_000]

function times(expression, from, count, zone = 'UTC') {
  const cron = CronExpression.parse(expression, zone)
  let at = new Date(from)
  return Array.from({ length: count }, () => {
    at = cron.next(at)
    return at.toISOString().slice(0, 19)
  })
}

test("days are read as Spring's documentation and source have them", () => {
  // 2027 begins on a Friday.
  for (const [fields, expected] of [
    ['L * ?', '01-31 02-28 03-31'],
    ['L-3 * *', '01-28 02-25 03-28 04-27'],
    ['2,l-1 * *', '01-02 01-30 02-02 02-27'],
    ['LW * *', '01-29 02-26 03-31'],
    ['15W * *', '01-15 02-15 03-15 04-15 05-14'],
    ['1W 5,8 *', '05-03 08-02'],
    ['? * 5L', '01-29 02-26'],
    ['? * thuL', '01-28 02-25'],
    ['? * FRI#2', '01-08 02-12'],
    ['? * FRI#5', '01-29 04-30'],
    ['? * 7#1,0L', '01-03 01-31 02-07'],
    ['* * 0', '01-03 01-10'],
    ['* * 7', '01-03 01-10'],
    ['* * Sat-Sun', '01-02 01-03 01-09'],
    ['* * SUN-TUE', '01-03 01-04 01-05 01-10'],
    ['* * */2', '01-03 01-04 01-06 01-08 01-10'],
    ['* * 0/2', '01-02 01-03 01-05 01-07'],
    ['13 * FRI', '08-13'],
    ['*/10 * *', '01-11 01-21 01-31 02-01'],
    ['1 feb/3 *', '02-01 05-01 08-01'],
  ]) {
    const found = times(`0 0 0 ${fields}`, '2027-01-01T00:00Z', expected.split(' ').length)
    assert.equal(found.map((time) => time.slice(5, 10)).join(' '), expected, fields)
  }
  assert.deepEqual(times('0 0 0 L-1 2 *', '2027-03-01Z', 2), ['2028-02-28T00:00:00', '2029-02-27T00:00:00'])
  assert.deepEqual(times('0 0 0 29 2 MON', '2027-03-01Z', 1), ['2044-02-29T00:00:00'])
})

test('steps, macros and spaces', () => {
  for (const [expression, next] of [
    ['0/15 * * * * *', '2027-01-01T00:00:15'],
    [' 0\t*/90  * * * * ', '2027-01-01T01:00:00'],
    ['@hourly', '2027-01-01T01:00:00'],
    ['@DAILY', '2027-01-02T00:00:00'],
    ['@midnight', '2027-01-02T00:00:00'],
    ['@weekly', '2027-01-03T00:00:00'],
    ['@monthly', '2027-02-01T00:00:00'],
    ['@yearly', '2028-01-01T00:00:00'],
    ['@annually', '2028-01-01T00:00:00'],
  ])
    assert.deepEqual(times(expression, '2027-01-01T00:00Z', 1), [next], expression)
})

test('what is wrong with an expression or a zone is named', () => {
  for (const [expression, message, zone] of [
    ['*/5 * * * *', /5 fields.*"0 \*\/5 \* \* \* \*"/],
    ['0 0 0 * * * 2030', /7 fields/],
    ['', /0 fields/],
    ['@reboot', /the macros are/],
    ['60 * * * * *', /second must be from 0 to 59, not 60/],
    ['0 0 0 0 * *', /day of the month must be from 1 to 31/],
    ['0 0 0 * * MONDAY', /from MON to SUN, not MONDAY/],
    ['0 0 0 * * L', /day of the week must be/],
    ['0 0 ? * * *', /"\?" cannot stand for the hour/],
    ['0 0 22-2 * * *', /runs backwards/],
    ['*/0 * * * * *', /at least 1/],
    ['0 0 0 1, * *', /"" cannot stand/],
    ['0 0 0 * * +MON', /cannot stand/],
    ['0 0 0 31W * *', /LW is the last weekday/],
    ['0 0 0 L-28 * *', /from 1 to 27/],
    ['0 0 0 * * 1#6', /from 1 to 5/],
    ['0 0 0 30 2 *', /never fire/],
    ['0 0 0 L-7 * 5L', /never fire/],
    ['1,'.repeat(600), /more than 1000/],
    ['@daily', /"Europe\/Pariss" is not a time zone/, 'Europe/Pariss'],
  ])
    assert.throws(() => CronExpression.parse(expression, zone), { name: 'RangeError', message })
})

test("a zone is a name, an offset or the process's", (t) => {
  inZone(t, 'Asia/Kathmandu')
  for (const [zone, time] of [
    ['asia/tokyo', '03:00'],
    ['GMT+2', '10:00'],
    ['-03:30', '15:30'],
    ['', '06:15'],
  ])
    assert.deepEqual(times('0 0 12 * * *', '2027-01-01Z', 1, zone), [`2027-01-01T${time}:00`])
})

test('a skipped time runs when the gap ends, and a repeated one the first time', () => {
  for (const [zone, expression, from, expected] of [
    ['America/New_York', '0 30 2 * * *', '2027-03-14', '14T07:00 15T06:30'],
    ['America/New_York', '0 30 1 * * *', '2027-11-07', '07T05:30 08T06:30'],
    ['America/New_York', '0 30 1/12 * * *', '2027-11-07', '07T05:30 07T18:30'],
    ['America/New_York', '0 30 * * * *', '2027-11-07T05:00', '07T05:30 07T06:30 07T07:30'],
    ['America/Nuuk', '0 30 23 * * *', '2027-03-27T12:00', '28T01:00 29T00:30'],
    ['America/Havana', '@daily', '2027-03-14', '14T05:00 15T04:00'],
    ['Australia/Lord_Howe', '0 15 2 * * *', '2027-10-02', '02T15:30 03T15:15'],
  ]) {
    const found = times(expression, `${from}Z`, expected.split(' ').length, zone)
    assert.equal(found.map((time) => time.slice(8, 16)).join(' '), expected, `${zone} ${expression}`)
  }
})

const CHANGES = [
  ['America/New_York', '2027-03-14', '2027-11-07'],
  ['Australia/Lord_Howe', '2027-04-03', '2027-10-02'],
  ['America/Santiago', '2027-04-04', '2027-09-05'],
  ['America/Havana', '2027-03-14', '2027-11-07'],
  ['America/Nuuk', '2027-03-28', '2027-10-31'],
  ['Antarctica/Troll', '2027-03-28', '2027-10-31'],
]

test('around each change, it fires when someone who watches the clock would', () => {
  for (const [zone, ...dates] of CHANGES) {
    const clock = new Intl.DateTimeFormat('sv', { timeZone: zone, dateStyle: 'short', timeStyle: 'short' })
    for (const date of dates) {
      const instants = Array.from({ length: 3 * 96 }, (_, at) => Date.parse(date) - DAY + at * 15 * MINUTE)
      const readings = instants.map((instant) => Date.parse(`${clock.format(instant)}Z`))
      assert.notEqual(readings[0] - instants[0], readings.at(-1) - instants.at(-1), `${zone} changes on ${date}`)
      const some = (values) => fc.subarray(values, { minLength: 1 })
      const property = fc.property(
        some([0, 15, 30, 45]),
        fc.option(some([0, 1, 2, 3, 22, 23]), { freq: 3 }),
        (minutes, hours) => {
          const matches = (reading) =>
            minutes.includes(new Date(reading).getUTCMinutes()) &&
            (hours?.includes(new Date(reading).getUTCHours()) ?? true)
          let reached = readings[0]
          const expected = instants.filter((_, at) => {
            let isDue = !hours && at > 0 && matches(readings[at])
            for (; hours && reached < readings[at]; reached += 15 * MINUTE) isDue ||= matches(reached + 15 * MINUTE)
            return isDue
          })
          assert.deepEqual(
            times(`0 ${minutes} ${hours ?? '*'} * * *`, instants[0], expected.length, zone),
            expected.map((instant) => new Date(instant).toISOString().slice(0, 19)),
          )
        },
      )
      fc.assert(property, { seed: 17, numRuns: 15 })
    }
  }
})

test('any days and weekdays give the dates that a search of the calendar gives', () => {
  const between = (min, max) => fc.integer({ min, max })
  const isWeekday = (weekday) => weekday % 7 !== 0 && weekday % 7 !== 6
  const day = fc.oneof(
    between(1, 31).map((n) => [`${n}`, ({ date }) => date === n]),
    fc
      .tuple(between(1, 31), between(1, 40))
      .map(([n, by]) => [`${n}/${by}`, ({ date }) => date >= n && (date - n) % by === 0]),
    between(0, 27).map((n) => [n ? `L-${n}` : 'L', ({ left }) => left === n]),
    fc.constant(['LW', ({ left, weekday }) => isWeekday(weekday) && (left === 0 || (weekday === 5 && left < 3))]),
    between(2, 27).map((n) => [
      `${n}W`,
      ({ date, weekday }) =>
        (date === n && isWeekday(weekday)) || (date === n - 1 && weekday === 5) || (date === n + 1 && weekday === 1),
    ]),
  )
  const weekdays = fc.oneof(
    fc.constant(['*', () => true]),
    between(0, 7).map((n) => [`${n}`, ({ weekday }) => weekday === n % 7]),
    between(0, 7).map((n) => [`${n}L`, ({ weekday, left }) => weekday === n % 7 && left < 7]),
    fc
      .tuple(between(0, 7), between(1, 5))
      .map(([n, nth]) => [`${n}#${nth}`, ({ weekday, date }) => weekday === n % 7 && Math.ceil(date / 7) === nth]),
  )
  const dates = Array.from({ length: 29 * 366 }, (_, at) => new Date(Date.UTC(2027, 0, 2 + at))).map((each) => ({
    text: each.toISOString().slice(0, 19),
    date: each.getUTCDate(),
    weekday: each.getUTCDay(),
    left: new Date(Date.UTC(each.getUTCFullYear(), each.getUTCMonth() + 1, 0)).getUTCDate() - each.getUTCDate(),
  }))
  const list = (item) => fc.array(item, { minLength: 1, maxLength: 2 })
  const property = fc.property(list(day), list(weekdays), (...fields) => {
    const [days, week] = fields.map((items) => items.map(([text]) => text).join())
    const expected = dates.filter((each) => fields.every((items) => items.some(([, fits]) => fits(each)))).slice(0, 4)
    const find = () => times(`0 0 0 ${days} * ${week}`, '2027-01-01Z', expected.length)
    if (expected.length === 0) assert.throws(find, /never fire/)
    else
      assert.deepEqual(
        find(),
        expected.map(({ text }) => text),
      )
  })
  fc.assert(property, { seed: 17, numRuns: 60 })
})
