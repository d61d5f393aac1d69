import type { Application, ConditionEntry, KeyExplanation, PropertyOrigin } from 'vernal'
import { shownConditions, verdictOf } from '../endpoint/shown-conditions.js'
import { type Html, html } from './html.js'

function row(name: string, about: Html | string, details: Html): Html {
  const breakable = name.split(/(?=\.)/).map((part) => html`<wbr>${part}`)
  return html`<li><div><h3>${breakable}</h3><p class="soft">${about}</p></div><div>${details}</div></li>`
}

export function conditionRows(application: Application, showsValues: boolean): Html[] {
  const excluded = application.conditions.exclusions.map(({ name, origin }) =>
    row(name, html`<span class="no">excluded</span>`, html`<p>By ${origin}</p>`),
  )
  return [...excluded, ...shownConditions(application, showsValues).map(conditionRow)]
}

function conditionRow(entry: ConditionEntry): Html {
  const { name, source, matched, outcomes } = entry
  const lines = outcomes.map(
    ({ condition, match, reason, fix }) =>
      html`<p><span class="${match ? 'yes' : 'no'}">${match ? '✓' : '✗'}</span> <code>${condition}</code></p><p>${reason}</p>
        ${fix && html`<p class="soft">${fix}</p>`}`,
  )
  return row(
    name,
    html`<span class="${matched ? 'yes' : 'no'}">${verdictOf(entry)}</span> · ${source}`,
    lines.length > 0 ? html`${lines}` : html`<p class="soft">It has no conditions.</p>`,
  )
}

export function beanRows(application: Application): Html[] {
  return application.beans.map(({ name, type, declaration, source, place, scope, primary }) => {
    const dependencies = application.dependenciesOf(name)
    return row(
      name,
      [source, scope !== 'singleton' && scope, primary && 'primary'].filter(Boolean).join(' · '),
      html`<p><code>${type?.name}</code>${declaration !== type?.name && html` from <code>${declaration}</code>`}</p>
        ${source === 'application' && place && html`<p class="soft">${place}</p>`}
        ${dependencies.length > 0 && html`<p class="soft">Needs ${dependencies.join(', ')}</p>`}`,
    )
  })
}

/** Those that some source sets come first. */
export function settingRows({ settings }: Application, showsValues: boolean): Html[] {
  const isSet = ({ values }: KeyExplanation): number => Number(values.length > 0)
  const shown = (value: unknown): Html | false =>
    showsValues && html`<code>${typeof value === 'string' ? value || '""' : JSON.stringify(value)}</code> `
  return settings
    .keys()
    .sort((a, b) => isSet(b) - isSet(a) || a.key.localeCompare(b.key, 'en'))
    .map(({ key, type, doc, declaredBy, values, overrode, default: fallback }) => {
      const describe = ({ name, value, origin }: PropertyOrigin): Html =>
        html`${name !== key && !origin.includes(name) && html`<code>${name}</code>: `}${shown(value)}from ${origin}`
      const unset = fallback === undefined ? 'not set' : html`${shown(fallback)}by default`
      return row(
        key,
        [type, declaredBy].filter(Boolean).join(' · '),
        html`${values.length > 0 ? values.map((each) => html`<p>${describe(each)}</p>`) : html`<p>${unset}</p>`}
          ${overrode.map((each) => html`<p class="soft">overrides the value ${describe(each)}</p>`)}
          ${doc && html`<p class="soft">${doc.split('`').map((part, at) => (at % 2 ? html`<code>${part}</code>` : part))}</p>`}`,
      )
    })
}
