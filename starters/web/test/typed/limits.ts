import type { ColumnType, Generated, Insertable, Selectable, Updateable } from '@vernal/starter-sql'
import { PathVariable, PostMapping, RequestBody, RestController } from '@vernal/starter-web'
import type { Integer } from 'vernal'

/** @pattern ^[A-Z]{3}$ */
type Sku = string
type Code = Sku
type Codes = Code[]
type Maybe<T> = T | null
type Dictionary<T> = { [key: string]: T }
type Result<T> = { ok: T } | { failed: string }
type DeepPartial<T> = T extends object ? { [K in keyof T]?: DeepPartial<T[K]> } : T
type Shouting<T> = { [K in keyof T & string as Uppercase<K>]: T[K] }
type Flags<T> = { [K in keyof T]: boolean }

interface Product {
  sku: Sku
  /** @maxLength 3 */
  name: string
}

interface ProductTable {
  /** @minimum 1 */
  id: Generated<Integer>
  /** @maxLength 3 */
  name: string
  sku: Generated<Sku>
  code: ColumnType<Sku, Sku | undefined, Sku>
}

interface Box<T> {
  content: T
  inner?: { again: T }
  kids?: Box<T>[]
}
interface SkuBox extends Box<Sku> {}

export class Places {
  inline?: { sku: Sku }[]
  indexed?: Product['sku']
  indexedTag?: Product['name']
  box?: Box<Code>
  plainBox?: Box<string>
  boxes?: Partial<Box<Box<Codes>>>
  extended?: Partial<SkuBox>
  tuple?: [Code, string, ...Sku[]]
  union?: Sku | number | string[]
  maybe?: Maybe<Sku>
  dictionary?: Dictionary<Sku>
  fixed?: Record<'a', Sku>
  result?: Result<Sku>
  set?: Set<Sku>
  asserted = 'AAA' as Sku
  insert?: Insertable<ProductTable>
  update?: Updateable<ProductTable>
  renamed?: Shouting<Product>
  flags?: Flags<Product>
  deep?: DeepPartial<{ count: Integer; at: Date }>
  /** @minimum 1 */
  /** @maximum 5 */
  stacked?: number
}

abstract class Crud<Key> {
  @PostMapping('/{id}')
  touch(@PathVariable() id: Key) {
    return String(id)
  }
}

type Row = Selectable<ProductTable>

@RestController('/limits')
export class Limits extends Crud<Sku> {
  @PostMapping()
  places(@RequestBody() _places: Places): Row | undefined {
    return undefined
  }
}
