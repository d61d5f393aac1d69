import { JobHandler, jobType } from '@vernal/starter-jobs'
import { Transactional } from '@vernal/starter-sql'
import { Service } from 'vernal'
import { Bookmarks, type Link } from './bookmarks.js'

export interface Import {
  owner: string
  urls: Link[]
}

export const ImportLinks = jobType<Import>('import-links')

@Service()
export class Importer {
  constructor(private readonly bookmarks: Bookmarks) {}

  /** A job may run twice, so it skips what is there already. */
  @JobHandler(ImportLinks)
  @Transactional()
  async import({ owner, urls }: Import): Promise<void> {
    for (const url of urls) {
      if (await this.bookmarks.existsByOwnerAndUrl(owner, url)) continue
      await this.bookmarks.save({ owner, url, title: url.replace(/^https?:\/\//, '').slice(0, 200) })
    }
  }
}
