import type { RequestContext, ResponseEntity } from '@vernal/starter-web'
import { Application, type ConditionEntry } from 'vernal'
import type { Decision } from '../contract/page-data.js'
import { inContext } from '../endpoint/contexts.js'
import { isFromDashboard } from '../endpoint/dashboard-requests.js'
import { BuiltInEndpoint, type OperationRequest, ReadOperation } from '../endpoint/decorators.js'
import { EndpointProperties, EndpointsProperties } from '../endpoint/endpoint-properties.js'
import { accessTo, covers, exposure } from '../endpoint/exposure.js'
import { shownConditions, verdictOf } from '../endpoint/shown-conditions.js'
import { isShown } from '../endpoint/visibility.js'

@BuiltInEndpoint('conditions')
export class ConditionsEndpoint {
  constructor(
    private readonly application: Application,
    private readonly endpoint: EndpointProperties,
    private readonly endpoints: EndpointsProperties,
  ) {}

  @ReadOperation()
  conditions({ context }: OperationRequest): object {
    const entries = shownConditions(this.application, this.#showsValues(context))
    if (isFromDashboard(context.request)) return this.#decisions(entries)
    const conditional = entries.filter(({ outcomes }) => outcomes.length > 0)
    const byName = (matched: boolean, describe: (entry: ConditionEntry) => object): object =>
      Object.fromEntries(
        conditional
          .filter((entry) => entry.matched === matched)
          .map((entry) => [entry.name.replace(/\.([^.]+)\(\)$/, '#$1'), describe(entry)]),
      )
    return inContext(this.application.environment, {
      positiveMatches: byName(true, (entry) => messagesOf(entry, true)),
      negativeMatches: byName(false, (entry) => ({
        notMatched: messagesOf(entry, false),
        matched: messagesOf(entry, true),
      })),
      exclusions: this.application.conditions.exclusions.map(({ name }) => name),
      unconditionalClasses: entries.filter(({ outcomes }) => outcomes.length === 0).map(({ name }) => name),
    })
  }

  @ReadOperation('', { produces: 'text/html' })
  async page({ context }: OperationRequest): Promise<ResponseEntity> {
    const { reportPage } = await import('../page/report-page.js')
    return reportPage(this.application, {
      beans: !this.#isWithheld('beans'),
      settings: !this.#isWithheld('env'),
      values: this.#showsValues(context),
    })
  }

  #decisions(entries: readonly ConditionEntry[]): Decision[] {
    const excluded = this.application.conditions.exclusions.map(
      ({ name, origin }): Decision => ({
        name,
        source: 'Excluded',
        verdict: 'excluded',
        outcomes: [{ condition: 'Excluded', match: false, reason: `by ${origin}` }],
      }),
    )
    const decided = entries.map((entry) => ({
      name: entry.name,
      source: entry.source,
      verdict: verdictOf(entry),
      outcomes: entry.outcomes,
    }))
    return [...decided, ...excluded]
  }

  #showsValues(context: RequestContext): boolean {
    const { showValues, roles } = this.endpoint.env
    return exposure(this.application.environment, 'env').match && isShown(showValues, roles, context)
  }

  #isWithheld(id: string): boolean {
    return (
      covers(this.endpoints.web.exposure.exclude, id) || accessTo(this.application.environment, id).access === 'none'
    )
  }
}

function messagesOf({ outcomes }: ConditionEntry, matching: boolean): object[] {
  return outcomes
    .filter(({ match }) => match === matching)
    .map(({ condition, reason }) => ({ condition, message: reason }))
}
