import { el, svg } from './dom.js'
import { duration, rounded } from './format.js'
import { type Sample, WINDOW_MILLIS } from './samples.js'

const MINUTE = 60_000

export interface Series {
  readonly title: string
  readonly tone: 'first' | 'second' | 'bad'
  read(sample: Sample): number | undefined
}

/** Lines from zero upwards, with the latest and the highest values as text. A missing value leaves a gap. */
export function chart(title: string, unit: string, series: readonly Series[], samples: readonly Sample[]): HTMLElement {
  const end = samples.at(-1)?.at ?? 0
  const span = Math.min(WINDOW_MILLIS, Math.ceil((end - (samples[0]?.at ?? 0) + 1) / MINUTE) * MINUTE)
  const peakOf = ({ read }: Series): number => Math.max(0, ...samples.map((sample) => read(sample) ?? 0))
  const top = roundUp(Math.max(...series.map(peakOf)))

  const lines = series.toReversed().map(({ read, tone }) => {
    const steps = samples.map((sample, at) => {
      const [value, previous] = [read(sample), samples[at - 1]]
      if (value === undefined) return ''
      const point = `${(100 - ((end - sample.at) / span) * 100).toFixed(2)} ${(100 - (value / top) * 100).toFixed(2)}`
      return previous && read(previous) !== undefined ? `L${point}` : `M${point}h0`
    })
    return svg('path', { class: tone, d: steps.join('') })
  })
  const legend = series.map((each) => {
    const latest = samples.slice(-1).map(each.read)[0]
    const value = el('strong', {}, latest === undefined ? '–' : rounded(latest))
    return el(
      'li',
      { class: each.tone },
      `${each.title} `,
      value,
      el('span', { class: 'soft' }, ` peak ${rounded(peakOf(each))}`),
    )
  })
  const grid = svg('path', { class: 'grid', d: 'M0 0H100M0 50H100M0 100H100' })
  return el(
    'figure',
    { class: 'card chart', 'aria-label': title },
    el('figcaption', {}, el('h3', {}, title, el('span', { class: 'soft' }, ` ${unit}`)), el('ul', {}, legend)),
    el(
      'div',
      { class: 'plot', 'aria-hidden': 'true' },
      el(
        'div',
        { class: 'scale' },
        [top, top / 2, 0].map((value) => el('span', {}, rounded(value))),
      ),
      svg('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none' }, grid, lines),
      el('div', { class: 'times' }, el('span', {}, `${duration(span)} ago`), el('span', {}, 'now')),
    ),
  )
}

function roundUp(value: number): number {
  if (value <= 0) return 1
  const magnitude = 10 ** Math.floor(Math.log10(value))
  return magnitude * ([1, 2, 3, 4, 6, 8].find((step) => step * magnitude >= value) ?? 10)
}
