import { button, el } from './dom.js'
import { type Source, View } from './view.js'

/** Shows a source above the page, until the reader closes it. */
export function showDialog(title: string, source: Source): void {
  const view = new View(source)
  const heading = el(
    'div',
    { class: 'heading' },
    el('h2', {}, title),
    button('Close', 'close', () => dialog.close()),
  )
  const dialog: HTMLDialogElement = el('dialog', { 'aria-label': title }, heading, view.element)
  document.body.append(dialog)
  dialog.showModal()
  void view.refresh()
  dialog.addEventListener('close', () => {
    view.stop()
    dialog.remove()
  })
}
