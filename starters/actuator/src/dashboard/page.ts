import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { ResponseEntity } from '@vernal/starter-web'
import type { PageData } from '../contract/page-data.js'
import { Html, html } from '../page/html.js'

const built = (name: string): string => readFileSync(new URL(`../browser/${name}`, import.meta.url), 'utf8')
const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`

const SCRIPT = built('main.js')
const STYLE = built('style.css').replaceAll('\r\n', '\n')
const CLOSED = "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'"
const POLICY = `${CLOSED}; script-src ${hashOf(SCRIPT)}; style-src ${hashOf(STYLE)}; connect-src 'self'; frame-src 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'`
const FRAME_POLICY = `${CLOSED}; style-src 'unsafe-inline'; frame-ancestors 'self'`

/** One document with all that it needs, so that a rule or a proxy for the base path covers all of it. */
export function dashboardPage(data: PageData): ResponseEntity {
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Dashboard</title>
<style>${new Html(STYLE)}</style>
<body data-page="${JSON.stringify(data)}">
<noscript>The dashboard needs JavaScript.</noscript>
<script type="module">${new Html(SCRIPT)}</script>
</html>`
  return respond(page.text, POLICY, 'DENY')
}

/** A frame has the policy of the page that it is in. This empty page lends foreign HTML one that allows its styles. */
export function framePage(): ResponseEntity {
  const style =
    'html, body, iframe { display: block; width: 100%; height: 100%; margin: 0; border: 0; background: #fff }'
  return respond(
    `<!doctype html><html lang="en"><title>HTML</title><style>${style}</style><body>`,
    FRAME_POLICY,
    'SAMEORIGIN',
  )
}

function respond(text: string, policy: string, framing: string): ResponseEntity {
  return ResponseEntity.ok(text)
    .header('content-security-policy', policy)
    .header('x-frame-options', framing)
    .header('x-content-type-options', 'nosniff')
    .header('referrer-policy', 'same-origin')
}
