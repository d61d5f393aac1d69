import {
  CrudRepository,
  EntityGraph,
  EntityManager,
  type Page,
  type Pageable,
  Query,
  type Sort,
} from '@vernal/starter-orm'
import { Transactional } from '@vernal/starter-sql'
import { Logger, Repository } from 'vernal'
import type { Author, Book, Invoice, Line, Order, Sample, Stock, Tag } from './entities.js'

export interface Shelf {
  authorName: string
  bookCount: number
  newest: Date | null
}

@Repository()
export abstract class Books extends CrudRepository<Book> {
  abstract findByTitle(title: string): Promise<Book | null>
  abstract getByTitle(title: string): Promise<Book>
  abstract readByPages(pages: number): Promise<Book | undefined>
  abstract findByTitleStartingWith(title: string, pageable: Pageable): Promise<Page<Book>>
  abstract findByTitleEndingWith(title: string, sort?: Sort): Promise<Book[]>
  abstract findByTitleContaining(text: string): Promise<Book[]>
  abstract findByTitleNotContaining(text: string): Promise<Book[]>
  abstract findByTitleContainingIgnoreCase(text: string): Promise<Book[]>
  abstract findByTitleIgnoreCase(title: string): Promise<Book[]>
  abstract findByTitleInIgnoreCase(titles: string[]): Promise<Book[]>
  abstract findByTitleAndPagesAllIgnoreCase(title: string, pages: number): Promise<Book[]>
  abstract findByTitleLike(pattern: string): Promise<Book[]>
  abstract findByNote(note: string | null): Promise<Book[]>
  abstract findByNoteNot(note: string | null): Promise<Book[]>
  abstract findByNoteIsNull(): Promise<Book[]>
  abstract findByNoteIsNotNull(): Promise<Book[]>
  abstract findByPagesLessThan(pages: number): Promise<Book[]>
  abstract findByPagesGreaterThanEqual(pages: number): Promise<Book[]>
  abstract findByPagesBetween(from: number, to: number): Promise<Book[]>
  abstract findByPagesIn(pages: number[]): Promise<Book[]>
  abstract findByPagesNotIn(pages: Set<number>): Promise<Book[]>
  abstract findByPublished(day: Date): Promise<Book[]>
  abstract findByPublishedAfter(day: Date): Promise<Book[]>
  abstract findByInPrintFalse(): Promise<Book[]>
  abstract findByTermsAndConditionsAndInPrintTrue(terms: string): Promise<Book[]>
  abstract findByTitleOrPagesGreaterThanAndInPrint(title: string, pages: number, inPrint: boolean): Promise<Book[]>
  abstract findByAuthor(author: Author): Promise<Book[]>
  abstract findByAuthorId(id: number): Promise<Book[]>
  abstract findByAuthorIsNull(): Promise<Book[]>
  abstract findByAuthor_NameOrderByPagesDesc(name: string): Promise<Book[]>
  abstract findByAuthorHomeAddressCity(city: string): Promise<Book[]>
  abstract findDistinctByTagsNameIn(names: string[], pageable: Pageable): Promise<Page<Book>>
  abstract findByTagsContaining(tag: Tag): Promise<Book[]>
  abstract findByTagsIsEmpty(): Promise<Book[]>
  abstract findFirstByOrderByPagesDesc(): Promise<Book>
  abstract findTop2ByInPrintTrueOrderByAuthorNameDescTitle(): Promise<Book[]>
  abstract countByTagsName(name: string): Promise<number>
  abstract existsByTitle(title: string): Promise<boolean>
  abstract deleteByTitleContaining(text: string): Promise<number>
  abstract removeByInPrintFalse(): Promise<Book[]>

  @Query("select * from book where pages > :pages and title <> ':pages' order by pages desc -- :other")
  abstract longerThan: (pages: number) => Promise<Book[]>

  @Query('select * from book where (:note is null or note = :note) and title like %:text%;')
  abstract search: (text: string, note: string | null, pageable: Pageable) => Promise<Page<Book>>

  @Query('select title from book where pages in (:wanted) or pages not in :unwanted order by id')
  abstract titles: (wanted: number[], unwanted: number[]) => Promise<string[]>

  @Query(
    "select b.* from book b join book_tags t on t.book_id = b.id where t.tag_name like lower(concat('%', :text, '%'))",
  )
  abstract oncePerTag: (text: string, pageable: Pageable) => Promise<Page<Book>>

  @Query('select max(pages) from book where pages < :limit')
  abstract mostPages: (limit: number) => Promise<number | null>

  @Query(`select a.name as author_name, count(*) as bookCount, max(b.published) as newest
    from book b join author a on a.id = b.author_id group by a.name order by a.name`)
  abstract shelves: () => Promise<Shelf[]>

  @Query('update book set pages = pages + :more where in_print = :inPrint')
  abstract lengthen: (more: number, inPrint: boolean) => Promise<number>
}

@Repository()
export abstract class Authors extends CrudRepository<Author> {
  constructor(
    readonly manager: EntityManager,
    readonly logger: Logger,
  ) {
    super()
  }

  @EntityGraph('books')
  abstract findByName: (name: string) => Promise<Author>

  abstract countByBooksTagsName(name: string): Promise<number>

  @Transactional()
  async addBoth(first: string, second: string): Promise<void> {
    await this.save({ name: first })
    await this.save({ name: second })
  }
}

@Repository()
export abstract class Orders extends CrudRepository<Order> {}

@Repository()
@Transactional({ readOnly: true })
export abstract class Lines extends CrudRepository<Line> {
  abstract deleteByItem(item: string): Promise<void>
}

@Repository()
export abstract class Invoices extends CrudRepository<Invoice> {}

@Repository()
export abstract class Stocks extends CrudRepository<Stock, { shop: string; shelf: number }> {}

@Repository()
export abstract class Samples extends CrudRepository<Sample> {
  abstract findByInstantBetween(from: Date, to: Date): Promise<Sample[]>
  abstract findByBigAndLink(big: bigint, link: URL): Promise<Sample[]>
}
