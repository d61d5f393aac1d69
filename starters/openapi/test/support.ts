import assert from 'node:assert/strict'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import { serve } from '../../web/test/serve.js'

export const OPENAPI = '@vernal/starter-openapi'

/** Serves the components, and fetches their document, which must be valid. */
export async function documented(components, { at = '/v3/api-docs', packages = [], ...options } = {}) {
  const send = await serve(components, { packages: [OPENAPI, ...packages], ...options })
  const response = await send(at)
  assert.equal(response.status, 200, response.text)
  const document = response.json
  const validator = new Validator()
  const { valid, errors } = await validator.validate(structuredClone(document))
  assert.ok(valid, JSON.stringify(errors, null, 1))
  assert.equal(validator.version, '3.1')

  const ajv = addFormats(new Ajv2020({ strict: false, formats: { binary: true } }))
  const checkerFor = (schema) => ajv.compile({ ...schema, components: document.components })
  for (const schema of [...Object.values(document.components.schemas), ...schemasIn(document.paths)]) checkerFor(schema)
  assertConsistent(document.paths)
  return { send, document, paths: document.paths, schemas: document.components.schemas, checkerFor }
}

function schemasIn(value) {
  if (typeof value !== 'object' || value === null) return []
  return Object.entries(value).flatMap(([key, inner]) => (key === 'schema' ? [inner] : schemasIn(inner)))
}

/** The rules of OpenAPI that its JSON Schema cannot check. */
function assertConsistent(paths) {
  const assertUnique = (items) => assert.deepEqual([...new Set(items)], items)
  assertUnique(Object.keys(paths).map((path) => path.replace(/\{.*?\}/g, '{}')))
  assertUnique(Object.values(paths).flatMap((item) => Object.values(item).flatMap((each) => each.operationId ?? [])))
  for (const [path, item] of Object.entries(paths)) {
    for (const { parameters } of Object.values(item)) {
      assertUnique(parameters.map((each) => `${each.in} ${each.name}`))
      assert.deepEqual(
        parameters.filter((each) => each.in === 'path').map(({ name }) => `{${name}}`),
        path.match(/\{.*?\}/g) ?? [],
      )
    }
  }
}

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const jsonOf = ({ content }) => content['application/json'].schema

/** An operation's parameters as `{ 'query name!': schema }`, with `!` for a required one. */
export function parametersOf({ parameters }) {
  return Object.fromEntries(
    parameters.map((each) => [`${each.in} ${each.name}${each.required ? '!' : ''}`, each.schema]),
  )
}

export const [STRING, NUMBER, BOOLEAN] = ['string', 'number', 'boolean'].map((type) => ({ type }))
export const listOf = (items) => ({ type: 'array', items })
