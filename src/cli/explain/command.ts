import { checkSettings } from '../../bootstrap/check-settings.js'
import { type Configured, configure } from '../../bootstrap/configure.js'
import type { Discovery } from '../../bootstrap/discovery.js'
import { explainAllKeys, findKeys, formatKeyExplanation, settingsReport } from '../../bootstrap/key-report.js'
import { absentStarters } from '../../bootstrap/known-starters.js'
import { type Plan, plan } from '../../bootstrap/plan.js'
import { withoutSecrets } from '../../bootstrap/settings-report.js'
import { pathOf } from '../../config/aliases.js'
import { flatId } from '../../config/key.js'
import { describeProblem, type Problem } from '../../config/problems.js'
import { ownerOf } from '../../config/unknown-keys.js'
import { StartupError } from '../../diagnostics/startup-error.js'
import { bullets, didYouMean, printable } from '../../diagnostics/wording.js'
import { type Command, CommandError, parseArguments } from '../command.js'
import { implementsWarnings } from '../implements-check.js'
import { currentProject } from '../project.js'
import { inspectCurrent } from '../schema/command.js'
import { explainBeans, formatBeanExplanation, namesOf } from './beans.js'
import { withDetails } from './details.js'
import { explainRequest, namesRequest } from './request.js'

interface Findings {
  readonly discovery: Discovery
  readonly configured: Configured
  readonly planned: Plan
}

interface Answer {
  readonly data: object
  readonly text: readonly string[]
}

export const explain: Command = {
  summary: 'Say where a setting came from, why a bean exists or does not, or what a request meets',
  help: `Usage: vernal explain [key | bean | auto-configuration | METHOD /path] [--json] [--key=value…]

Works out what start-up would decide, without creating the application's beans or opening a port.
For a request, such as GET /orders/7, it names the filters, the access rule, the interceptors and the handler.
With no argument it gives the whole report. Settings such as --vernal.profiles.active=prod are taken into account.

  --json  Give the answer as JSON`,

  async run(args): Promise<number> {
    const { options, positionals, settings } = parseArguments(
      args,
      { json: { type: 'boolean' } },
      { maxPositionals: 2, takesSettings: true },
    )
    const isRequest = namesRequest(positionals)
    if (!isRequest) parseArguments(positionals, {}, { maxPositionals: 1 })
    const project = currentProject()
    const { options: runOptions, discovery } = await inspectCurrent(project)
    const configured = configure(discovery, { ...runOptions, args: [...(runOptions.args ?? []), ...settings] })
    const [subject] = positionals
    const planned = await plan(discovery, configured, runOptions).catch((error: unknown) => {
      // A key can still be explained when its value keeps the beans from being decided.
      if (error instanceof StartupError && subject !== undefined && findKeys(configured, subject).length > 0)
        return undefined
      throw error
    })
    const { data, text } = isRequest
      ? await explainRequest(positionals, configured, planned as Plan)
      : subject === undefined
        ? wholeReport({ discovery, configured, planned: planned as Plan })
        : await about(subject, discovery, configured, planned)
    console.log(options.json ? JSON.stringify(data, null, 2) : text.filter(Boolean).join('\n\n'))
    return 0
  },
}

function listed(title: string, lines: readonly string[]): string {
  return lines.length > 0 ? `${title}:\n${bullets(lines).replace(/^/gm, '  ')}` : ''
}

async function about(
  subject: string,
  discovery: Discovery,
  configured: Configured,
  planned: Plan | undefined,
): Promise<Answer> {
  const keys = withoutSecrets(configured, findKeys(configured, subject))
  const beans = planned ? await withDetails(explainBeans(planned, subject), configured, planned) : []
  if (keys.length + beans.length === 0)
    throw unknownSubject(subject, { discovery, configured, planned: planned as Plan })
  const check = planned && checkSettings(discovery, configured, planned)
  const isRelevant = (problem: Problem): boolean => keys.some(({ key }) => flatId(problem.key).startsWith(flatId(key)))
  const problems = [...(check?.problems ?? []), ...(check?.warnings ?? [])].filter(isRelevant)
  return {
    data: { keys, beans, problems },
    text: [
      ...keys.map((key) => formatKeyExplanation(key, true)),
      ...beans.map(formatBeanExplanation),
      listed('Problems', problems.map(describeProblem)),
    ],
  }
}

function wholeReport({ discovery, configured, planned }: Findings): Answer {
  const { problems, warnings: unknownKeys } = checkSettings(discovery, configured, planned)
  const { environment, files } = configured
  const starters = discovery.packages.starters.map(({ name }) => name)
  const keys = withoutSecrets(configured, explainAllKeys(configured)).filter(({ values }) => values.length > 0)
  const warnings = [
    ...discovery.warnings,
    ...implementsWarnings(discovery),
    ...configured.warnings,
    ...unknownKeys.map(describeProblem),
  ]
  return {
    data: {
      profiles: environment.activeProfiles,
      files,
      starters,
      keys,
      beans: explainBeans(planned),
      conditions: planned.report,
      problems,
      warnings,
    },
    text: [
      `Starters: ${starters.join(', ') || 'none'}`,
      settingsReport(configured, keys).trimEnd(),
      String(planned.report).trimEnd(),
      listed('Problems', problems.map(describeProblem)),
      listed('Warnings', warnings),
    ],
  }
}

function unknownSubject(subject: string, { discovery, configured, planned: { registry } }: Findings): CommandError {
  const owner = ownerOf(pathOf(subject), absentStarters(discovery.packages.starters))
  const names = [
    ...explainAllKeys(configured).map(({ key }) => key),
    ...[...registry.all, ...registry.ruledOut].flatMap(namesOf),
  ]
  const advice = owner ? ` ${owner.advice}` : didYouMean(subject, names)
  return new CommandError(`No key, bean or auto-configuration is called ${printable(subject)}.${advice}`)
}
