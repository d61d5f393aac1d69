import type { Attribute, Element, Node } from './nodes.js'

const LOOKS_LIKE_A_GUARD = /\b(has(Any)?(Role|Authority)|is(Authenticated|Anonymous))\s*\(/

/**
 * `authorize` for `sec:authorize` and `data-sec-authorize`. Others with those prefixes are the page's own, unless
 * they look like a misspelt guard, which must not be left as it is.
 */
export function securityName({ name, value = '' }: Attribute): string | undefined {
  const bare = /^(?:sec:|data-sec-)(.+)$/i.exec(name)?.[1]?.toLowerCase()
  return bare && (bare.startsWith('auth') || LOOKS_LIKE_A_GUARD.test(value)) ? bare : undefined
}

export function declaresSecurityDialect({ name, value = '' }: Attribute): boolean {
  return name === 'xmlns:sec' && value.includes('thymeleaf.org')
}

export function guardsOf(node: Node): Attribute[] {
  if (node.kind !== 'element') return []
  return node.attributes.filter((attribute) => ![undefined, 'authentication'].includes(securityName(attribute)))
}

/** For each of the sought nodes that has some, the guards of the elements around it, outermost first. */
export function guardsAround(roots: readonly Node[], sought: readonly Node[]): Map<Node, readonly Attribute[]> {
  const wanted = new Set(sought)
  const found = new Map<Node, readonly Attribute[]>()
  function search(nodes: readonly Node[], guards: readonly Attribute[]): void {
    for (const node of nodes) {
      if (wanted.has(node) && guards.length > 0) found.set(node, guards)
      else if (node.kind === 'element') search(node.children, [...guards, ...guardsOf(node)])
    }
  }
  search(roots, [])
  return found
}

export function underGuards(guards: readonly Attribute[], children: Node[]): Node[] {
  if (guards.length === 0) return children
  const block: Element = {
    kind: 'element',
    name: 'th:block',
    attributes: guards,
    tail: '>',
    children,
    endTag: '</th:block>',
    isStandalone: false,
  }
  return [block]
}
