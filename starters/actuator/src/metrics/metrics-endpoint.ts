import { ResponseStatusException } from '@vernal/starter-web'
import { isFromDashboard } from '../endpoint/dashboard-requests.js'
import { BuiltInEndpoint, type OperationRequest, ReadOperation } from '../endpoint/decorators.js'
import { dottedName, unitOf } from './meter-names.js'
import { MeterRegistry } from './meter-registry.js'
import { totalsOf } from './totals.js'

interface Sample {
  readonly value: number
  readonly labels: Readonly<Record<string, unknown>>
  readonly metricName?: string
}

@BuiltInEndpoint('metrics')
export class MetricsEndpoint {
  constructor(private readonly meters: MeterRegistry) {}

  @ReadOperation()
  listNames({ context }: OperationRequest): object {
    if (isFromDashboard(context.request)) return totalsOf(this.meters)
    return { names: [...this.#names().keys()].sort() }
  }

  /** Each `?tag=name:value` narrows it down. The samples that are left are added up. */
  @ReadOperation('/{requiredMetricName}')
  async metric({ selectors: { requiredMetricName: name = '' }, query }: OperationRequest): Promise<object | undefined> {
    const wanted = query.getAll('tag').map(parseTag)
    const nativeName = this.#names().get(name) ?? name
    // All of them, because some collectors fill in the metrics that stand beside their own.
    const metric = (await this.meters.prometheusRegistry.getMetricsAsJSON()).find((each) => each.name === nativeName)
    if (!metric) return undefined
    const statistics = statisticsOf(String(metric.type), nativeName)
    const nameOf = (sample: Sample): string => sample.metricName ?? nativeName
    const samples = (metric.values as Sample[])
      .filter((sample) => statistics.has(nameOf(sample)))
      .filter(({ labels }) =>
        wanted.every(([tag, value]) => Object.hasOwn(labels, tag) && String(labels[tag]) === value),
      )
    if (samples.length === 0 && wanted.length > 0) return undefined
    return {
      name,
      description: metric.help,
      baseUnit: unitOf(nativeName),
      measurements: [...statistics].map(([sampleName, statistic]) => ({
        statistic,
        value: samples.reduce((sum, sample) => sum + (nameOf(sample) === sampleName ? sample.value : 0), 0),
      })),
      availableTags: tagsOf(samples).filter(({ tag }) => !wanted.some(([chosen]) => chosen === tag)),
    }
  }

  /** prom-client's names by ours. Two that differ only in their ending keep it. */
  #names(): Map<string, string> {
    const all = this.meters.prometheusRegistry.getMetricsAsArray().map(({ name }) => name)
    const dotted = all.map(dottedName)
    const isUnique = (name: string): boolean => dotted.indexOf(name) === dotted.lastIndexOf(name)
    return new Map(all.map((name) => [isUnique(dottedName(name)) ? dottedName(name) : name.replaceAll('_', '.'), name]))
  }
}

function parseTag(tag: string): [string, string] {
  const colon = tag.indexOf(':')
  if (colon < 1) throw new ResponseStatusException(400, 'Write each tag as name:value.')
  return [tag.slice(0, colon), tag.slice(colon + 1)]
}

/** Spring's statistics, by the name of the samples that make them up. */
function statisticsOf(type: string, name: string): Map<string, string> {
  if (type === 'counter' || type === 'gauge') return new Map([[name, type === 'counter' ? 'COUNT' : 'VALUE']])
  return new Map([
    [`${name}_count`, 'COUNT'],
    [`${name}_sum`, unitOf(name) === 'seconds' ? 'TOTAL_TIME' : 'TOTAL'],
  ])
}

function tagsOf(samples: readonly Sample[]): { tag: string; values: string[] }[] {
  const tags = new Map<string, Set<string>>()
  for (const [tag, value] of samples.flatMap(({ labels }) => Object.entries(labels)))
    tags.set(tag, (tags.get(tag) ?? new Set<string>()).add(String(value)))
  return [...tags].map(([tag, values]) => ({ tag, values: [...values] }))
}
