/** The declared types that change how a value is written or read. */
export type ColumnKind = 'boolean' | 'day' | 'instant' | 'json' | 'decimal' | 'text' | 'other'

export interface Column {
  readonly name: string
  readonly kind: ColumnKind
  /** On SQLite, whether its dates are spelled in ISO 8601, and not as SQLite's own functions spell them. */
  readonly isIso?: boolean
}

/** The columns of a table, named as a statement names it. None, if there is no such table. */
export type DescribeTable = (table: string) => readonly Column[] | Promise<readonly Column[]>

export const isDated = (column: Column | undefined): boolean => column?.kind === 'day' || column?.kind === 'instant'
