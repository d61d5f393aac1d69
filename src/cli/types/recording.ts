import { writeFileSync } from 'node:fs'
import { bullets } from '../../diagnostics/wording.js'
import { RECORD_FORMAT, RECORDS_KEY, type RecordedClass, type RecordedTables } from '../../types/record.js'
import { CommandError } from '../command.js'
import { BeanTypes } from './bean-types.js'
import { Classes } from './classes.js'
import { type Compilation, classesIn, openProject, type TypeScript } from './compiler.js'
import { Declarations } from './declarations.js'
import { Layout } from './layout.js'
import { addMarks, type Marked } from './marks.js'
import { Members } from './members.js'
import { Names } from './names.js'
import { References } from './references.js'
import { Findings } from './tags.js'
import { TypeNames } from './type-names.js'
import { TypeTable } from './type-table.js'

/** Reads the types while tsc runs, and writes them once it has `succeeded`. Gives the warnings. */
export async function recordTypes(ts: TypeScript, root: string, succeeded: () => Promise<void>): Promise<string[]> {
  let compilation: Compilation | undefined
  try {
    compilation = openProject(ts, root)
    const recording = new Recording(compilation, root)
    await succeeded()
    return recording.write()
  } catch (error) {
    // A mistake in the code goes before whatever it has led to here.
    await succeeded()
    throw error
  } finally {
    compilation?.api.close()
  }
}

class Recording {
  readonly #compilation: Compilation
  readonly #layout: Layout
  readonly #findings = new Findings()
  readonly #marked = new Map<string, Marked[]>()
  readonly #tables: RecordedTables

  constructor(compilation: Compilation, root: string) {
    const { checker, program, sources, ts } = compilation
    const layout = new Layout(root, program.getCompilerOptions())
    const names = new Names(compilation, layout)
    const beanTypes = new BeanTypes(compilation, names)
    const table = new TypeTable(
      compilation,
      names,
      new TypeNames(compilation, names, (type) => beanTypes.labelOf(type)),
    )
    const declarations = new Declarations(
      compilation,
      new References(compilation, names),
      table,
      layout,
      this.#findings,
    )
    const describer = new Classes(compilation, { table, beanTypes, declarations, layout })
    const classes: Record<number, RecordedClass> = {}
    for (const source of sources) {
      const marked = classesIn(ts, source).flatMap((node) => {
        const symbol = checker.getSymbolOfNode(node)
        if (!symbol) return []
        const index = names.indexOf(symbol)
        classes[index] = describer.describe(node, symbol)
        return { name: node.name?.text ?? '', index }
      })
      if (marked.length > 0) this.#marked.set(layout.outputOf(source.fileName), marked)
    }
    new Members(compilation, names, table, declarations).finishAll()
    this.#compilation = compilation
    this.#layout = layout
    this.#tables = { names: names.all, types: table.all, classes }
  }

  write(): string[] {
    const { errors, warnings } = this.#findings
    if (errors.size > 0) throw new CommandError(`Some doc tags cannot be applied:\n${bullets([...errors])}`)
    const { recordFile } = this.#layout
    for (const [file, classes] of this.#marked) addMarks(this.#compilation, file, recordFile, classes)
    // Last, since its time tells that the build is whole.
    writeFileSync(recordFile, moduleText(this.#tables))
    return [...warnings]
  }
}

function moduleText(tables: RecordedTables): string {
  const modules = [...new Set(tables.names.flatMap(({ module }) => module ?? []))].map((each) => JSON.stringify(each))
  return `// The types of this package's classes, written by \`vernal build\`.
export const declared = [];
(globalThis[Symbol.for(${JSON.stringify(RECORDS_KEY)})] ??= []).push({
  format: ${RECORD_FORMAT},
  url: import.meta.url,
  declared,
  modules: {
${modules.map((each) => `    ${each}: () => import(${each}),\n`).join('')}  },
  tables: ${JSON.stringify(JSON.stringify(tables))},
});
`
}
