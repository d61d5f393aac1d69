// So that an application need not depend on the driver itself to inject and use the client.
export {
  ClientSession,
  Collection,
  Db,
  Decimal128,
  type Document,
  type Filter,
  MongoClient,
  MongoServerError,
  ObjectId,
  type UpdateFilter,
  type WithId,
} from 'mongodb'
export { MongoAutoConfiguration } from './mongo-auto-configuration.js'
