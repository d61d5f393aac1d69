import type { Identifier, Node, StringLiteral } from 'typescript/ast'
import type { Symbol as TypeSymbol } from 'typescript/sync'
import type { RecordedName } from '../../types/record.js'
import type { Compilation } from './compiler.js'
import { type Layout, specifierOf } from './layout.js'

/** `global` is what JavaScript or Node provides. */
export type Origin = 'project' | 'library' | 'global'

const GLOBAL_FILE = /\/lib\.[\w.]+\.d\.ts$|\/node_modules\/(@types\/node|undici-types)\//

/** Numbers the classes, interfaces and aliases that a record mentions, and finds where each class can be loaded from. */
export class Names {
  readonly all: RecordedName[] = []
  readonly #compilation: Compilation
  readonly #layout: Layout
  readonly #own: ReadonlySet<string>
  readonly #indexes = new Map<TypeSymbol, number>()
  readonly #ids = new Set<string>()
  #libraries: Map<string, TypeSymbol> | undefined

  constructor(compilation: Compilation, layout: Layout) {
    this.#compilation = compilation
    this.#layout = layout
    this.#own = new Set(compilation.sources.map(({ path }) => path))
  }

  originOf({ declarations: [first] }: TypeSymbol): Origin {
    if (!first || GLOBAL_FILE.test(first.path)) return 'global'
    return this.#own.has(first.path) ? 'project' : 'library'
  }

  /** JavaScript's own classes are declared as an interface and a variable. */
  isClass(symbol: TypeSymbol): boolean {
    return (symbol.flags & this.#compilation.ts.SymbolFlags.Class) !== 0 || this.#globalPathOf(symbol) !== undefined
  }

  indexOf(symbol: TypeSymbol): number {
    let index = this.#indexes.get(symbol)
    if (index === undefined) {
      index = this.all.push(this.#describe(symbol)) - 1
      this.#indexes.set(symbol, index)
    }
    return index
  }

  idOf(symbol: TypeSymbol): string {
    return (this.all[this.indexOf(symbol)] as RecordedName).id
  }

  /** A default export's symbol is called `default`. */
  nameOf(symbol: TypeSymbol): string {
    if (symbol.name !== 'default') return symbol.name
    return (symbol.declarations[0]?.resolve() as { name?: Identifier } | undefined)?.name?.text ?? symbol.name
  }

  #describe(symbol: TypeSymbol): RecordedName {
    const name = this.nameOf(symbol)
    const isGlobal = this.originOf(symbol) === 'global'
    const node = isGlobal ? undefined : symbol.declarations[0]?.resolve()
    const file = node?.getSourceFile()
    let id = `${file ? this.#layout.moduleIdOf(file.fileName) : 'global'}#${name}`
    const isNested = node !== undefined && node.parent !== file
    // Two functions of one file may each declare the name.
    if (this.#ids.has(id)) id += `@${this.all.length}`
    this.#ids.add(id)
    if (!this.isClass(symbol)) return { id, name }
    if (!file || !this.#own.has(file.path)) return { id, name, isClass: true, ...this.#exportOf(symbol, name) }
    // Importing a test would run it, and a starter is published without its tests.
    const isTest = /\.(test|spec)\.[cm]?[jt]sx?$/.test(file.fileName)
    const module = specifierOf(this.#layout.recordFile, this.#layout.outputOf(file.fileName))
    return {
      id,
      name,
      isClass: true,
      module: isNested || isTest || isAmbient(node as Node, this.#compilation) ? undefined : module,
    }
  }

  /** Through a module that the project imports, since the one that declares it may not be among its dependencies. */
  #exportOf(symbol: TypeSymbol, name: string): Pick<RecordedName, 'module' | 'exported'> {
    const { checker, ts } = this.#compilation
    const global = this.#globalPathOf(symbol)
    if (global) return { exported: global }
    for (const exported of [name, 'default']) {
      for (const [module, library] of this.#importedLibraries()) {
        const found = checker.getMemberInModuleExports(library, exported)
        const target = found && found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found
        if (target === symbol || (library === symbol && exported === 'default')) return { module, exported }
      }
    }
    return {}
  }

  /** Node declares `URL` and its kin in modules too, so this goes by the name. */
  #globalPathOf(symbol: TypeSymbol): string | undefined {
    const { name } = symbol
    if (this.originOf(symbol) !== 'global' || !/^[A-Z]/.test(name)) return undefined
    if (name in Intl && symbol.getParent()?.name === 'Intl') return `Intl.${name}`
    return name in globalThis ? name : undefined
  }

  #importedLibraries(): Map<string, TypeSymbol> {
    if (this.#libraries) return this.#libraries
    const { checker, sources, ts } = this.#compilation
    this.#libraries = new Map()
    for (const node of sources.flatMap(({ imports }) => imports)) {
      const { text } = node as StringLiteral
      if (text.startsWith('.') || this.#libraries.has(text) || node.pos < 0) continue
      const module = checker.getSymbolAtLocation(node)
      const assigned = module?.getExports().get('export=' as never)
      const library = assigned && assigned.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(assigned) : module
      if (library) this.#libraries.set(text, library)
    }
    return this.#libraries
  }
}

function isAmbient(node: Node, { ts }: Compilation): boolean {
  return ((node as Node & { modifierFlags: number }).modifierFlags & ts.ModifierFlags.Ambient) !== 0
}
