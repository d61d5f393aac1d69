import { DateTimeFormat, Field, Min, NotBlank, Valid, WholeNumber } from '@vernal/starter-web'
import type { Integer } from 'vernal'

export interface NewOrder {
  /** @format email */ customer: string
  /** @minItems 1 */
  lines: {
    sku: string
    /** @minimum 1 */ qty: Integer
  }[]
  note?: string | null
  state: 'draft' | 'placed'
}

export enum Size {
  Small,
  Large,
}

export type Sku = string & { readonly brand: unique symbol }
export type Payment = { kind: 'card'; number: string } | { kind: 'cash'; change?: number }
export type Json = string | number | boolean | null | Json[] | { [key: string]: Json }
export type Chain = { next?: Chain; a: string } | { next?: Chain; b: string }

export interface Page<T> {
  items: T[]
  total: Integer
}

export interface Mixed {
  size?: Size
  sku?: Sku
  id?: `ord_${number}`
  pair?: [string, Integer, boolean?]
  counts?: Record<string, Integer>
  byNumber?: Map<Integer, Date>
  tags?: Set<string>
  big?: bigint
  payment?: Payment
  either?: { a: string } | { a: string; b: number }
  page?: Page<Pick<NewOrder, 'state'> & { at: Date }>
  json?: Json
  chain?: Chain
  anything?: unknown
  code?: string | bigint
  account?: Omit<Account, 'active' | 'title' | 'level'>
  constructor?: string
}

export class Owner {
  name = ''
  pets: Pet[] = []
}

export class Pet {
  name!: string
  owner?: Owner
}

export class Account {
  readonly id: number = 1
  /** @minLength 1 */ name = ''
  active = true
  age?: Integer
  @DateTimeFormat('dd/MM/yyyy') born?: Date
  @Field({ type: Object }) raw?: { only: string }
  private role = 'user'

  get level(): string {
    return this.role
  }

  protected set level(role: string) {
    this.role = role
  }

  get title(): string {
    return `${this.name} (${this.role})`
  }
}

export class Item {
  @Min(1) @WholeNumber() qty = 1
}

export class Basket {
  @NotBlank({ message: 'give it a name' }) name!: string
  @Valid() items: Item[] = []
}

export class Unchecked {
  readonly id!: string
  @NotBlank() text = ''
}

export class Department {
  constructor(readonly id: string) {}
}

export interface Signup {
  name: string
  /** @format email */ email?: string
  age: Integer | null
  agreed: boolean
  tags: string[]
  address: { city: string; zip?: Integer }
  lines?: { qty: Integer }[]
  department?: Department
}
