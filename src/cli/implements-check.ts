import { readFileSync } from 'node:fs'
import type { Discovery } from '../bootstrap/discovery.js'
import { subtreeOf } from '../conditions/element.js'
import { Token } from '../container/bean-type.js'
import { typesOf } from '../container/registry.js'

/**
 * Finds components that `implements` a class which some other bean is looked up by. That leaves no trace in compiled
 * code, so the default would silently stay; only the source shows it.
 */
export function implementsWarnings({ components, autoConfigurations }: Discovery): string[] {
  const elements = [...components, ...autoConfigurations].flatMap((root) => [...subtreeOf(root)])
  const classNames = new Set(
    elements
      .flatMap(({ identity }) => [...typesOf(identity)])
      .flatMap((type) => (type instanceof Token ? [] : type.name)),
  )
  return components.flatMap(({ type, identity }) => {
    const own = [...typesOf(identity)].map(({ name }) => name)
    const place = identity.place?.toString() ?? ''
    return implementedNames(place.replace(/:\d+$/, ''), type.name)
      .filter((name) => classNames.has(name) && !own.includes(name))
      .map(
        (name) =>
          `${type.name} (${place}) implements ${name}, which does not make it a bean of that type. ` +
          `Write "extends ${name}", or add { provides: [${name}] } to its decorator.`,
      )
  })
}

function implementedNames(file: string, className: string): string[] {
  try {
    const heads = readFileSync(file, 'utf8').matchAll(/\bclass\s+([\w$]+)[^{]*?\bimplements\s+([^{]+)\{/g)
    return [...heads]
      .filter(([, name]) => name === className)
      .flatMap(([, , list = '']) => list.replace(/<.*?>/gs, '').match(/[\w$]+/g) ?? [])
  } catch {
    return []
  }
}
