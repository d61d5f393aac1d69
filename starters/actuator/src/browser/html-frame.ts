import { BASE_URL } from './client.js'
import { el } from './dom.js'

/** No policy covers `<link rel="preconnect">`, and a frame could bring one along in an attribute. */
const CONNECTING_TAG = /<(?=link|i?frame|object|embed)/gi

/** Shows foreign HTML with no scripts, no origin and no outside loads. The outer frame only lends it a policy. */
export function htmlFrame(title: string, html: string): HTMLElement {
  const outer = el('iframe', { title, src: `${BASE_URL}?dashboard=frame` })
  outer.addEventListener('load', () => {
    const page = outer.contentDocument
    if (page?.contentType !== 'text/html') return
    const inner = page.createElement('iframe')
    inner.title = title
    inner.setAttribute('sandbox', 'allow-popups allow-popups-to-escape-sandbox')
    inner.srcdoc = `<base target="_blank">${html.replace(CONNECTING_TAG, '<x-')}`
    page.body.replaceChildren(inner)
  })
  return outer
}
