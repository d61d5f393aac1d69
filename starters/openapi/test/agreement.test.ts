import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { recorded } from '../../../test/support/recorded.js'
import { PRELUDE, spoilt, types } from './generated-types.js'
import { documented, jsonOf, OPENAPI } from './support.js'

const seed = Number(process.env.SEED ?? 14)
const samples = fc.sample(types, { seed, numRuns: 60 })

const { options } = await recorded(
  {
    'src/api.ts': `import { PostMapping, RequestBody, RestController } from '@vernal/starter-web'
${PRELUDE}${samples.map(({ source }, at) => `type T${at} = ${source}`).join('\n')}
@RestController() export class Api {
${samples.map((_type, at) => `@PostMapping('/${at}') m${at}(@RequestBody() body: T${at}): T${at} { return body }`).join('\n')}
}`,
  },
  ['@vernal/starter-web', OPENAPI],
)

test("property: the binder takes what the document's schema takes, and the response fits its own", async () => {
  const { send, paths, checkerFor } = await documented([], options)
  const counts = { 200: 0, 400: 0 }
  for (const [at, { source, values }] of samples.entries()) {
    const { requestBody, responses } = paths[`/${at}`].post
    const [isValid, isValidResponse] = [requestBody, responses[200]].map((part) => checkerFor(jsonOf(part)))
    const choices = fc.array(fc.nat(1000), { minLength: 2, maxLength: 5 })
    const bodies = fc.oneof(
      values,
      fc.tuple(values, choices).map(([value, path]) => spoilt(value, path)),
    )
    for (const generated of fc.sample(bodies, { seed: seed + at, numRuns: 30 })) {
      const json = JSON.parse(JSON.stringify(generated ?? {}))
      const response = await send(`/${at}`, { json })
      const about = `${JSON.stringify(json)} as ${source}\ngave ${response.text}`
      assert.equal(response.status, isValid(json) ? 200 : 400, about)
      counts[response.status]++
      if (response.status === 400) continue
      assert.ok(isValidResponse(response.json), about)
      // What was bound and written once loses nothing more.
      assert.deepEqual((await send(`/${at}`, { json: response.json })).json, response.json, about)
    }
  }
  assert.ok(counts[200] > 400 && counts[400] > 400, JSON.stringify(counts))
})
