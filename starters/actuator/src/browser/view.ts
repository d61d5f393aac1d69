import { type EndpointClient, Refusal } from './client.js'
import { type Content, el, redraw } from './dom.js'
import { type Search, searchFor } from './table.js'

const NOTICE_MILLIS = 10_000

export interface Drawing {
  readonly fits: Search
  readonly isSearching: boolean
  /** Makes a change, says how it went, and loads again. */
  act(done: string, change: () => Promise<void>): Promise<void>
  redraw(): void
}

/** What a panel or a dialog shows. */
export interface Source<Data = unknown> {
  readonly refreshMillis?: number
  load(): Promise<Data>
  draw(data: Data, drawing: Drawing): Content
}

export interface Panel {
  /** The id of its endpoint. */
  readonly id: string
  readonly title: string
  readonly hasSearch: boolean
  /** Called once, as the page opens. */
  connect(client: EndpointClient): Source
}

/** Keeps an element up to date with a source, from `refresh()` until `stop()`. */
export class View {
  readonly #body = el('div')
  readonly #problem = el('div', { role: 'alert' })
  readonly #outcome = el('div', { role: 'status' })
  readonly element: HTMLElement = el('div', { class: 'view' }, this.#problem, this.#outcome, this.#body)
  readonly #source: Source
  #loaded: { readonly data: unknown; readonly json: string } | undefined
  #words = ''
  #timer: number | undefined
  #turn = 0

  constructor(source: Source) {
    this.#source = source
  }

  search(words: string): void {
    this.#words = words
    this.#draw()
  }

  async refresh(): Promise<void> {
    this.stop()
    const turn = this.#turn
    try {
      const data = await this.#source.load()
      if (turn !== this.#turn) return
      const json = JSON.stringify(data)
      if (json !== this.#loaded?.json) {
        this.#loaded = { data, json }
        this.#draw()
      }
      redraw(this.#problem)
    } catch (error) {
      if (turn !== this.#turn) return
      this.#loaded = undefined
      redraw(this.#body)
      redraw(this.#problem, problemOf(error))
      if (!(error instanceof Refusal) || error.isFinal) return
    }
    this.#refreshLater()
  }

  stop(): void {
    this.#turn++
    clearTimeout(this.#timer)
  }

  /** It waits while nobody looks, and while text is selected, which drawing would undo. */
  #refreshLater(): void {
    const { refreshMillis } = this.#source
    if (!refreshMillis) return
    this.#timer = setTimeout(() => {
      if (document.hidden || getSelection()?.isCollapsed === false) this.#refreshLater()
      else void this.refresh()
    }, refreshMillis)
  }

  #draw(): void {
    if (!this.#loaded) return
    const drawing: Drawing = {
      fits: searchFor(this.#words),
      isSearching: this.#words.trim() !== '',
      act: (done, change) => this.#act(done, change),
      redraw: () => this.#draw(),
    }
    redraw(this.#body, this.#source.draw(this.#loaded.data, drawing))
  }

  async #act(done: string, change: () => Promise<void>): Promise<void> {
    const outcome = await Promise.resolve()
      .then(change)
      .then(() => el('p', { class: 'notice good' }, done), problemOf)
    // A control must go back to the real state even if that has not changed.
    this.#loaded &&= { ...this.#loaded, json: '' }
    if (this.element.isConnected) await this.refresh()
    redraw(this.#outcome, outcome)
    if (outcome.classList.contains('good')) setTimeout(() => outcome.remove(), NOTICE_MILLIS)
  }
}

function problemOf(error: unknown): HTMLElement {
  const text =
    error instanceof TypeError
      ? 'The endpoint has answered in a form that this panel cannot show.'
      : Object(error).message
  const needsLogin = error instanceof Refusal && error.status === 401
  const signIn = needsLogin && [' ', el('a', { href: error.url, target: '_blank' }, 'Sign in'), ', and then refresh.']
  return el('p', { class: 'notice bad' }, text, signIn)
}
