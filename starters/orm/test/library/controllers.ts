import { type Page, type Pageable, PageableDefault, type Sort } from '@vernal/starter-orm'
import {
  Controller,
  GetMapping,
  Model,
  ModelAttribute,
  PathVariable,
  PostMapping,
  PutMapping,
  RequestBody,
  RestController,
} from '@vernal/starter-web'
import type { Author, Book, Order } from './entities.js'
import { Books, Orders } from './repositories.js'

@RestController()
export class Api {
  constructor(
    private readonly books: Books,
    private readonly orders: Orders,
  ) {}

  @GetMapping('/books')
  list(pageable: Pageable): Promise<Page<Book>> {
    return this.books.findAll(pageable)
  }

  @GetMapping('/titles')
  async titles(@PageableDefault({ size: 2, sort: 'title,desc' }) pageable: Pageable): Promise<Page<string>> {
    return (await this.books.findAll(pageable)).map(({ title }) => title)
  }

  @GetMapping('/sort')
  sort(sort: Sort): object {
    return sort.orders
  }

  @GetMapping('/books/{id}')
  show(@PathVariable('id') book: Book): Book {
    return book
  }

  @GetMapping('/titles/{title}')
  byTitle(@PathVariable() title: string): Promise<Book> {
    return this.books.getByTitle(title)
  }

  @PostMapping('/books')
  add(@ModelAttribute() form: { title: string; author: Author }): Promise<Book> {
    return this.books.save(form)
  }

  @PutMapping('/orders/{order}')
  change(@PathVariable() order: Order, @RequestBody() change: Pick<Order, 'customer' | 'version'>): Promise<Order> {
    return this.orders.save(Object.assign(order, change))
  }
}

@Controller()
export class Pages {
  constructor(private readonly books: Books) {}

  @GetMapping('/page')
  async list(pageable: Pageable, model: Model): Promise<string> {
    model.addAttribute('page', await this.books.findAll(pageable))
    return 'books'
  }
}
