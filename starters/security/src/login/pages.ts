import { createHash } from 'node:crypto'
import { escapeHtml, type RequestContext } from '@vernal/starter-web'
import type { OutsideLogins } from './outside-logins.js'

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 20rem; margin: 12vh auto; padding: 0 1rem }
label { display: block; margin-top: 1rem }
input, button, a { box-sizing: border-box; width: 100%; padding: .5rem; font: inherit }
a { display: block; text-align: center; text-decoration: none }
button, a { margin-top: 1.5rem; border: 0; border-radius: .25rem; color: #fff; background: #27713d; cursor: pointer }
[role] { padding: .5rem .75rem; border-left: .25rem solid #27713d; background: #8882 }
[role=alert] { border-color: #c62828 }`
const POLICY = `default-src 'none'; style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'; frame-ancestors 'none'`

const LOGIN_FIELDS = `<label>Username <input name="username" autocomplete="username" autocapitalize="none" required autofocus></label>
<label>Password <input name="password" type="password" autocomplete="current-password" required></label>`

function formOf({ formFields }: RequestContext, title: string, action: string, content: string): string {
  const hidden = Array.from(
    formFields,
    ([name, read]) => `<input type="hidden" name="${escapeHtml(name)}" value="${escapeHtml(read())}">`,
  )
  return `<form method="post" action="${escapeHtml(action)}">
${hidden.join('')}${content}
<button>${title}</button>
</form>`
}

function sendPage({ reply }: RequestContext, title: string, content: string): void {
  reply
    .type('text/html; charset=utf-8')
    .header('content-security-policy', POLICY)
    .send(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
<main>
<h1>${title}</h1>
${content}
</main>
</html>
`)
}

/** Without an `action` there are no passwords, and so no form. */
export function sendLoginPage(
  context: RequestContext,
  action: string | undefined,
  buttons: OutsideLogins['buttons'],
): void {
  const query = Object(context.request.query)
  const failure =
    query.error === 'provider' ? 'That login was refused, or has taken too long.' : 'The username or password is wrong.'
  const notice =
    'error' in query
      ? `<p role="alert">${failure}</p>`
      : 'logout' in query
        ? '<p role="status">You have been signed out.</p>'
        : ''
  const links = buttons.map(
    ({ name, path }) => `\n<a href="${escapeHtml(context.url(path))}">Sign in with ${escapeHtml(name)}</a>`,
  )
  const form = action === undefined ? notice : formOf(context, 'Sign in', action, notice + LOGIN_FIELDS)
  sendPage(context, 'Sign in', form + links.join(''))
}

export function sendLogoutPage(context: RequestContext, action: string): void {
  sendPage(context, 'Sign out', formOf(context, 'Sign out', action, '<p>Do you want to sign out?</p>'))
}
