import { createRequire } from 'node:module'
import type fastify from 'fastify'
import type { FastifyInstance, FastifyServerOptions } from 'fastify'

type Factory = (...args: unknown[]) => never

const FLAGS = ['isCustomValidatorCompiler', 'isCustomSerializerCompiler']

/**
 * Fastify loads its two schema compilers at once, which is a tenth of a start, though only raw routes and plugins have
 * schemas. This gives it the same two at their first use. Nothing, for a Fastify that is not laid out as expected.
 */
export function withLateCompilers(create: typeof fastify, options: FastifyServerOptions): FastifyInstance | undefined {
  if (options.schemaController || options.serverFactory) return undefined
  const require = createRequire(createRequire(import.meta.url).resolve('fastify'))
  const late = (name: string): Factory => {
    let factory: Factory | undefined
    return (...args) => {
      factory ??= require(name)() as Factory
      return factory(...args)
    }
  }
  const compilersFactory = {
    buildValidator: late('@fastify/ajv-compiler'),
    buildSerializer: late('@fastify/fast-json-stringify-compiler'),
  }
  const instance = create({ ...options, schemaController: { compilersFactory } })
  // For compilers that it takes to be custom, Fastify would not put the names in a schema of headers into lower case.
  const key = Object.getOwnPropertySymbols(instance).find(
    ({ description }) => description === 'fastify.schemaController',
  )
  const controller: Record<string, unknown> | undefined = key && Reflect.get(instance, key)
  if (!controller || !FLAGS.every((flag) => controller[flag] === true)) return undefined
  for (const flag of FLAGS) controller[flag] = false
  return instance
}
