import {
  BeforeInsert,
  Column,
  CreateDateColumn,
  Entity,
  Index,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  UpdateDateColumn,
  VersionColumn,
} from '@vernal/starter-orm'
import type { Integer } from 'vernal'

export class Address {
  @Column() city: string = ''
  @Column() postCode?: string
}

@Entity()
export class Author {
  @PrimaryGeneratedColumn() id!: number
  @Column({ unique: true }) name!: string
  @Column(() => Address) homeAddress: Address = new Address()
  @Column({ select: false }) password: string = 'unset'
  @OneToMany() books?: Book[]
  isSelected: boolean = false
}

@Entity()
export class Tag {
  @PrimaryColumn() name!: string
}

@Entity()
export class Book {
  @PrimaryGeneratedColumn() id!: number
  /** @maxLength 80 */
  @Index()
  @Column()
  title!: string
  @Column() note: string | null = null
  @Column() pages: Integer = 0
  @Column() inPrint: boolean = true
  @Column() termsAndConditions: string = ''
  @Column('date') published: Date | null = null
  @ManyToOne() author?: Author
  @ManyToMany({ cascade: ['insert'] }) tags: Tag[] = []
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id!: number
  @Column() customer: string = ''
  @VersionColumn() version!: number
  @CreateDateColumn() createdAt!: Date
  @UpdateDateColumn() updatedAt!: Date
  @OneToMany({ cascade: true, orphanRemoval: true }) lines: Line[] = []
  @OneToMany({ cascade: true }) remarks: Remark[] = []
  @OneToOne({ cascade: true }) invoice: Relation<Invoice> | null = null

  @BeforeInsert()
  trim(): void {
    this.customer = this.customer.trim()
  }
}

@Entity()
export class Line {
  @PrimaryGeneratedColumn() id!: number
  @Column() item: string
  @VersionColumn() version!: number
  @ManyToOne({ nullable: false }) order?: Order

  constructor(item: string) {
    this.item = item.toLowerCase()
  }
}

@Entity()
export class Remark {
  @PrimaryGeneratedColumn() id!: number
  @Column() text!: string
  @ManyToOne({ nullable: false }) order?: Order
}

@Entity()
export class Invoice {
  @PrimaryGeneratedColumn('uuid') id!: string
  @Column() total: number = 0
}

@Entity()
export class Stock {
  @PrimaryColumn() shop!: string
  @PrimaryColumn() shelf!: number
  @Column() count: Integer = 0
  @ManyToMany() tags: Tag[] = []
}

export enum Level {
  Low,
  High,
}

@Entity()
export class Sample {
  @PrimaryGeneratedColumn() id!: number
  @Column({ length: 40 }) text = ''
  @Column() ratio = 0
  @Column() whole: Integer = 0
  @Column() big: bigint = 0n
  @Column() flag = false
  @Column() instant: Date = new Date(0)
  @Column('date') day: Date = new Date(0)
  @Column('date') dayText: string = '1970-01-01'
  @Column('decimal', { precision: 12, scale: 2 }) price: string = '0.00'
  @Column('decimal', { precision: 9, scale: 3 }) amount: number = 0
  @Column() colour: 'red' | 'green' = 'red'
  @Column() level: Level = Level.Low
  @Column() settings: { depth: number; names: string[] } = { depth: 0, names: [] }
  @Column() list: string[] = []
  @Column() anything: unknown = 'text'
  @Column() bytes: Buffer = Buffer.alloc(0)
  @Column() nickname?: string
  @Column({ default: "it's \\ new" }) motto?: string
  @Column('text', { transformer: { to: String, from: (text: string) => new URL(text) } })
  link: URL = new URL('https://a.test/')
}
