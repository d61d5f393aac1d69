/** What libsql can bind. It aborts the process on a boolean, and stores every JavaScript number as a fraction. */
export function toSqlite(value: unknown): unknown {
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(value as boolean | number)
  if (value instanceof Date) return value.toISOString()
  // It would come back cut short. PostgreSQL refuses it too.
  if (typeof value === 'string' && value.includes('\0')) throw new TypeError('SQLite text cannot hold a NUL character.')
  return value
}

/** Integers arrive as `bigint`, and stay that only where a number would lose digits. */
export function fromSqlite(row: Record<string, unknown>): Record<string, unknown> {
  for (const [column, value] of Object.entries(row)) {
    if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) row[column] = Number(value)
    else if (value instanceof ArrayBuffer) row[column] = Buffer.from(value)
  }
  return row
}
