/** What an element's object, which mixes attributes, children and text, no longer tells. */
export const xmlElements = new WeakMap<object, { readonly children: readonly string[]; readonly text: string }>()

/** The text of an element that has attributes but no children. Any other data is given back. */
export function textOfElement(data: unknown): unknown {
  const element = xmlElements.get(data as object)
  return element?.children.length === 0 ? element.text : data
}

export function childNamesOf(data: object): readonly string[] {
  return xmlElements.get(data)?.children ?? Object.keys(data)
}
