import { button, el, redraw } from './dom.js'
import { type Source, View } from './view.js'

export interface Tab {
  readonly id: string
  readonly title: string
  readonly hasSearch: boolean
  readonly source: Source
}

/** The frame of the page. The address's fragment says which tab is shown. */
export class Shell {
  readonly #links: ReadonlyMap<Tab, HTMLElement>
  readonly #name = el('h1', {}, 'Dashboard')
  readonly #version = el('p', { class: 'soft' })
  readonly #main = el('main')
  #view: View | undefined

  constructor(tabs: readonly Tab[]) {
    this.#links = new Map(tabs.map((tab) => [tab, el('a', { href: `#${tab.id}` }, tab.title)]))
  }

  open(): void {
    const nav = el('nav', { 'aria-label': 'Panels' }, [...this.#links.values()])
    document.body.append(el('header', {}, el('div', { class: 'name' }, this.#name, this.#version), nav), this.#main)
    addEventListener('hashchange', () => this.#show()?.focus({ preventScroll: true }))
    this.#show()
  }

  name(name: string, version: string): void {
    redraw(this.#name, name)
    redraw(this.#version, version)
    document.title = `${name}: dashboard`
  }

  /** Gives the tab's heading. */
  #show(): HTMLElement | undefined {
    const tabs = [...this.#links.keys()]
    const tab = tabs.find(({ id }) => `#${id}` === location.hash) ?? tabs[0]
    if (!tab) return undefined
    for (const dialog of document.querySelectorAll('dialog')) dialog.close()
    for (const [each, link] of this.#links) link.ariaCurrent = each === tab ? 'page' : null
    this.#links.get(tab)?.scrollIntoView({ block: 'nearest', inline: 'center' })
    this.#view?.stop()
    const view = new View(tab.source)
    this.#view = view
    const search = el('input', { type: 'search', 'aria-label': `Search ${tab.title}`, placeholder: 'Search' })
    search.addEventListener('input', () => view.search(search.value))
    const heading = el('h2', { tabindex: -1 }, tab.title)
    const refresh = button('Refresh', 'refresh', () => view.refresh())
    redraw(this.#main, el('div', { class: 'heading' }, heading, tab.hasSearch && search, refresh), view.element)
    scrollTo(0, 0)
    void view.refresh()
    return heading
  }
}
