export {
  AfterInsert,
  AfterLoad,
  AfterRemove,
  AfterUpdate,
  BeforeInsert,
  BeforeRemove,
  BeforeUpdate,
  Check,
  CreateDateColumn,
  Entity,
  EntityManager,
  Index,
  JoinColumn,
  JoinTable,
  PrimaryGeneratedColumn,
  type Relation,
  SelectQueryBuilder,
  Unique,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm'
export { OrmAutoConfiguration } from './autoconfigure/orm-auto-configuration.js'
export {
  EntityNotFoundError,
  InvalidSortError,
  NonUniqueResultError,
  OptimisticLockError,
} from './errors/repository-errors.js'
export { Column, ManyToMany, ManyToOne, OneToMany, OneToOne, PrimaryColumn } from './mapping/decorators.js'
export { Page } from './paging/page.js'
export { Pageable, PageRequest } from './paging/pageable.js'
export { PageableDefault } from './paging/pageable-default.js'
export { Sort, type SortOrder } from './paging/sort.js'
export { CrudRepository } from './repositories/crud-repository.js'
export { EntityGraph, Query } from './repositories/decorators.js'
