import { JobQueue } from '@vernal/starter-jobs'
import type { Page, Pageable } from '@vernal/starter-orm'
import { Authentication } from '@vernal/starter-security'
import {
  DeleteMapping,
  GetMapping,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestParam,
  ResponseStatus,
  RestController,
} from '@vernal/starter-web'
import type { Integer } from 'vernal'
import { type Bookmark, Bookmarks, type Link } from './bookmarks.js'
import { ImportLinks } from './importer.js'

/** A request can set only these, with the entity's own limits. */
export type NewBookmark = Pick<Bookmark, 'url' | 'title'>
/** A response has only these, though the handlers return entities. */
export type SavedBookmark = Omit<Bookmark, 'owner'>

export interface Links {
  /** @minItems 1 @maxItems 1000 */
  urls: Link[]
}

@RestController('/bookmarks')
export class BookmarkController {
  constructor(
    private readonly bookmarks: Bookmarks,
    private readonly jobs: JobQueue,
  ) {}

  /**
   * Lists your bookmarks.
   * @param search Some text that their titles have.
   */
  @GetMapping()
  list(user: Authentication, pageable: Pageable, @RequestParam() search: string = ''): Promise<Page<SavedBookmark>> {
    return this.bookmarks.findByOwnerAndTitleContainingIgnoreCase(user.name, search, pageable)
  }

  /** Saves a bookmark. */
  @PostMapping()
  @ResponseStatus(201)
  add(user: Authentication, @RequestBody() bookmark: NewBookmark): Promise<SavedBookmark> {
    return this.bookmarks.save({ ...bookmark, owner: user.name })
  }

  /** Saves many links in the background. */
  @PostMapping('/imports')
  @ResponseStatus(202)
  async import(user: Authentication, @RequestBody() { urls }: Links): Promise<void> {
    await this.jobs.enqueue(ImportLinks, { owner: user.name, urls })
  }

  /** Deletes one of your bookmarks. */
  @DeleteMapping('/{id}')
  @ResponseStatus(204)
  async remove(user: Authentication, @PathVariable() id: Integer): Promise<void> {
    await this.bookmarks.delete(await this.bookmarks.getByOwnerAndId(user.name, id))
  }
}
