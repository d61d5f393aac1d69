import {
  Column,
  CreateDateColumn,
  CrudRepository,
  Entity,
  type Page,
  type Pageable,
  PrimaryGeneratedColumn,
} from '@vernal/starter-orm'
import { type Integer, Repository } from 'vernal'

/** @pattern ^https?://\S+$ @maxLength 2000 */
export type Link = string

@Entity()
export class Bookmark {
  @PrimaryGeneratedColumn() id!: Integer
  @Column() owner!: string
  @Column() url!: Link
  /** @minLength 1 @maxLength 200 */
  @Column() title!: string
  @CreateDateColumn() savedAt!: Date
}

@Repository()
export abstract class Bookmarks extends CrudRepository<Bookmark> {
  abstract findByOwnerAndTitleContainingIgnoreCase(
    owner: string,
    text: string,
    pageable: Pageable,
  ): Promise<Page<Bookmark>>
  /** Since its type has no `null`, it throws if there is none, and that is a 404. */
  abstract getByOwnerAndId(owner: string, id: number): Promise<Bookmark>
  abstract existsByOwnerAndUrl(owner: string, url: string): Promise<boolean>
}
