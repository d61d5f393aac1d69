import { DataAccessError } from '@vernal/starter-sql'

/** The status follows the convention of http-errors, which the web starter reads. */
abstract class ClientError extends DataAccessError {
  abstract readonly statusCode: number
  readonly expose: boolean = true
}

/** The row was changed or deleted after the entity was loaded. A request that ends in it gets a 409. */
export class OptimisticLockError extends ClientError {
  override readonly name: string = 'OptimisticLockError'
  readonly statusCode: number = 409
}

/** A method that cannot return `null` has found nothing. A request that ends in it gets a 404. */
export class EntityNotFoundError extends ClientError {
  override readonly name: string = 'EntityNotFoundError'
  readonly statusCode: number = 404
}

/** A sort names what cannot be sorted by. A request that ends in it gets a 400. */
export class InvalidSortError extends ClientError {
  override readonly name: string = 'InvalidSortError'
  readonly statusCode: number = 400
}

/** A method that returns one result has found several. */
export class NonUniqueResultError extends DataAccessError {
  override readonly name: string = 'NonUniqueResultError'
}
