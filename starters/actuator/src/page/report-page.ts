import { createHash } from 'node:crypto'
import { ResponseEntity } from '@vernal/starter-web'
import type { Application } from 'vernal'
import { applicationName } from '../endpoint/contexts.js'
import { SCRIPT, STYLE } from './assets.js'
import { Html, html } from './html.js'
import { beanRows, conditionRows, settingRows } from './rows.js'

/** What this reader may see besides the conditions. */
export interface Shown {
  readonly beans: boolean
  readonly settings: boolean
  readonly values: boolean
}

interface Section {
  readonly title: string
  readonly rows: readonly Html[]
  readonly notes: readonly string[]
}

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`

const POLICY = [
  "default-src 'none'",
  `style-src ${hashOf(STYLE)}`,
  `script-src ${hashOf(SCRIPT)}`,
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ')

const VALUES_HIDDEN = 'Values are hidden. To see them, expose env and set management.endpoint.env.show-values.'

/** One document with all that it needs, so that it works on the management port and behind any path. */
export function reportPage(application: Application, shown: Shown): ResponseEntity {
  const { environment, conditions } = application
  const withheld = (title: string, id: string): Section => ({
    title,
    rows: [],
    notes: [`Not shown, because the ${id} endpoint is excluded or its access is none.`],
  })
  const sections: Section[] = [
    { title: 'Conditions', rows: conditionRows(application, shown.values), notes: conditions.warnings },
    shown.beans ? { title: 'Beans', rows: beanRows(application), notes: [] } : withheld('Beans', 'beans'),
    shown.settings
      ? { title: 'Settings', rows: settingRows(application, shown.values), notes: shown.values ? [] : [VALUES_HIDDEN] }
      : withheld('Settings', 'env'),
  ]
  const name = applicationName(environment)
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${name}: conditions, beans and settings</title>
<style>${new Html(STYLE)}</style>
<header><h1>${name}</h1><p class="soft">Profiles: ${environment.activeProfiles.join(', ')}</p></header>
<div class="bar">
<input type="search" aria-label="Search" placeholder="Search names, reasons and origins" hidden>
<nav>${sections.map(({ title, rows }) => html`<a href="#${title.toLowerCase()}">${title} <span>${rows.length}</span></a>`)}</nav>
</div>
<main>${sections.map(sectionOf)}</main>
<script>${new Html(SCRIPT)}</script>
</html>`
  return ResponseEntity.ok(page.text).header('content-security-policy', POLICY)
}

function sectionOf({ title, rows, notes }: Section): Html {
  return html`<section id="${title.toLowerCase()}"><h2>${title}</h2>
${notes.map((note) => html`<p class="soft">${note}</p>`)}
<p class="empty soft" hidden>Nothing here fits the search.</p>
<ul>${rows}</ul></section>`
}
