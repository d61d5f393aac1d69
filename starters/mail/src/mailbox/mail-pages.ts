import { mkdir, readdir, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { KeptMail } from './mailbox.js'

const PAGE_NAME = /^mail-\d{8}T\d{9}Z-[\da-f]{8}\.html$/
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data: http: https:; form-action 'none'"
const STYLE = `body { font: 15px/1.5 system-ui; max-width: 52rem; margin: 2rem auto; padding: 0 1rem }
th { text-align: left; padding-right: 1rem } pre { white-space: pre-wrap; overflow-wrap: anywhere }
iframe { width: 100%; height: 60vh; margin: 1rem 0; border: 1px solid #bbb }`

/** Writes each mail as a page. Files outlast the restarts of `vernal dev`, and are outside the application's origin. */
export class MailPages {
  readonly #folder: string
  readonly #capacity: number

  constructor(folder: string, capacity: number) {
    this.#folder = folder
    this.#capacity = capacity
  }

  /** Gives the page's URL, and deletes the oldest pages beyond the capacity. */
  async write(mail: KeptMail): Promise<string> {
    const path = join(this.#folder, `mail-${mail.date.toISOString().replace(/\W/g, '')}-${mail.id.slice(0, 8)}.html`)
    await mkdir(this.#folder, { recursive: true })
    await writeFile(path, pageOf(mail), { mode: 0o600 })
    const pages = (await readdir(this.#folder)).filter((name) => PAGE_NAME.test(name)).sort()
    for (const name of pages.slice(0, -this.#capacity)) await rm(join(this.#folder, name), { force: true })
    return pathToFileURL(path).href
  }
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

function dataUrl(type: string, content: Buffer): string {
  return `data:${type};base64,${content.toString('base64')}`
}

/** Its HTML, with the attached pictures in place of their `cid:` addresses. */
export function htmlWithPictures({ html, attachments }: KeptMail): string | undefined {
  return html?.replace(/cid:([\w.@-]+)/g, (whole, cid) => {
    const picture = attachments.find((each) => each.cid === cid)
    return picture ? dataUrl(picture.contentType, picture.content) : whole
  })
}

function pageOf(mail: KeptMail): string {
  const { from, to, cc, bcc, replyTo, subject, text, headers, attachments } = mail
  const files = attachments.map(
    ({ filename, content }) =>
      `<a download="${escaped(filename)}" href="${dataUrl('application/octet-stream', content)}">${escaped(filename)}</a>`,
  )
  const rows = Object.entries({ From: [from], To: to, Cc: cc, Bcc: bcc, 'Reply to': replyTo })
    .map(([label, addresses]) => [label, addresses.map(escaped).join(', ')])
    .concat([['Attachments', files.join(', ')]])
    .map(([label, value]) => (value ? `<tr><th>${label}<td>${value}` : ''))
  const body = htmlWithPictures(mail)
  const frame = `<iframe title="HTML" sandbox="allow-popups allow-popups-to-escape-sandbox" srcdoc="${escaped(`<base target="_blank">${body}`)}"></iframe>`
  return `<!doctype html>
<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escaped(subject)}</title><style>${STYLE}</style>
<h1>${escaped(subject)}</h1><table>${rows.join('')}</table>
${body ? frame : ''}${text ? `<pre>${escaped(text)}</pre>` : ''}
<details><summary>Headers</summary><pre>${escaped(headers)}</pre></details>
`
}
