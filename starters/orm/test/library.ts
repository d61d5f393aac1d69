import { EntityManager } from '@vernal/starter-orm'
import { logs } from '../../../test/support/boot.js'
import { recorded, sources } from '../../../test/support/recorded.js'
import { open, PACKAGES } from '../../sql/test/databases.js'

export { inZone, onEach, SERVERS, SQLITE } from '../../sql/test/databases.js'

export const ORM = ['@vernal/starter-orm', ...PACKAGES]
export const LIBRARY = sources('starters/orm/test/library/entities.ts', 'starters/orm/test/library/repositories.ts')

let building

/** The library application on an empty database, with its entities' classes and its repositories. */
export async function library(database, settings = {}, options = {}) {
  building ??= recorded(LIBRARY, ORM)
  const built = await building
  const opened = await open(options.url ?? (await database.newUrl()), {
    ...built.options,
    components: options.components,
    settings: { 'orm.ddl-auto': 'update', 'orm.show-sql': true, ...settings },
  })
  const names = ['books', 'authors', 'orders', 'lines', 'invoices', 'stocks', 'samples']
  const repositories = Object.fromEntries(names.map((name) => [name, opened.app.get(name)]))
  return { ...opened, ...repositories, ...(await built.load('entities.js')), manager: opened.app.get(EntityManager) }
}

/** The statements that some work sends. */
export async function statementsOf(work) {
  const before = logs.length
  await work()
  return logs.slice(before).flatMap(({ logger, msg }) => (logger === 'vernal.orm' ? msg : []))
}

export const titles = (books) => books.map(({ title }) => title)
