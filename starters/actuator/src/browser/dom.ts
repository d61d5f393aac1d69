/** A string always becomes a text node, so nothing that is shown can become markup. */
export type Content = Node | string | false | undefined | readonly Content[]

type Attributes = Readonly<Record<string, string | number | undefined>>

export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  return filled(document.createElement(tag), attributes, content)
}

export function svg(tag: string, attributes: Attributes, ...content: Content[]): SVGElement {
  return filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, content)
}

/** `key` tells it from the others, so that it gets the focus back when it is drawn anew. */
export function button(label: Content, key: string, onClick: () => unknown, attributes: Attributes = {}): HTMLElement {
  const element = el('button', { type: 'button', 'data-key': key, ...attributes }, label)
  element.addEventListener('click', onClick)
  return element
}

export function note(...content: Content[]): HTMLElement {
  return el('p', { class: 'soft' }, content)
}

/** It may break before a dot or a slash. */
export function code(text: string): HTMLElement {
  return el(
    'code',
    {},
    text.split(/(?=[./])/).map((part, at) => [at > 0 && el('wbr'), part]),
  )
}

/** Replaces what is in an element, and keeps the focus where it was. */
export function redraw(parent: Element, ...content: Content[]): void {
  const key = parent.contains(document.activeElement) ? document.activeElement?.getAttribute('data-key') : undefined
  parent.replaceChildren(...nodesOf(content))
  if (key) parent.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true })
}

function filled<Made extends Element>(element: Made, attributes: Attributes, content: Content): Made {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value))
  for (const node of nodesOf(content)) element.append(node)
  return element
}

function nodesOf(content: Content): (Node | string)[] {
  if (typeof content === 'string' || content instanceof Node) return [content]
  return content ? content.flatMap(nodesOf) : []
}
