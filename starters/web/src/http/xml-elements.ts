/** What an element's object, which mixes attributes, children and text, no longer tells. */
export const xmlElements = new WeakMap<object, { readonly children: readonly string[]; readonly text: string }>()

/** The text of an element that has attributes but no children. Any other data is given back. */
export function textOfElement(data: unknown): unknown {
  const element = xmlElements.get(data as object)
  if (element?.children.length !== 0) return data
  // To take `<name value="v"/>` for empty text would lose what it says.
  return element.text.trim() === '' && Object(data).value ? data : element.text
}

export function childNamesOf(data: object): readonly string[] {
  return xmlElements.get(data)?.children ?? Object.keys(data)
}
