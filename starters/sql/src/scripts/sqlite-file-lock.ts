import Database from 'libsql'
import { isBusy } from '../datasource/sqlite-connection.js'

/** SQLite's locks end with each transaction. One held on an empty database beside the real one can span many. */
export function sqliteFileLock(path: string): { tryTake(): Promise<boolean>; release(): Promise<void> } {
  const database = new Database(path)
  return {
    async tryTake(): Promise<boolean> {
      try {
        database.exec('begin immediate')
        return true
      } catch (error) {
        if (isBusy(error)) return false
        throw error
      }
    },
    release: async () => void database.close(),
  }
}
