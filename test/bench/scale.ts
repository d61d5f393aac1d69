// What 200 and 2,000 beans, with as many routes, and interfaces, add to the start and the build of a scanned application.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { build, compiled } from './compiled.js'
import { inTurn, start } from './servers.js'
import { median } from './statistics.js'

const ROUNDS = 11
const BUILDS = 5
const SIZES = [0, 200, 2000]

/** A file of nine services, each of which needs the one before it, and a controller with ten routes. */
function feature(id) {
  const services = Array.from({ length: 9 }, (_, at) => {
    const needs = at === 0 ? '' : `readonly previous: Service${id}x${at - 1}`
    return `@Service() export class Service${id}x${at} { constructor(${needs}) {} }`
  })
  const routes = Array.from(
    { length: 10 },
    (_, at) => `  @GetMapping('/r${at}/{id}') r${at}(@PathVariable() id: number): View${id}x${at} { return { id } }`,
  )
  return [
    "import { GetMapping, PathVariable, RestController } from '@vernal/starter-web'",
    "import { Service } from 'vernal'",
    ...services,
    ...routes.map((_route, at) => `interface View${id}x${at} { id: number; note?: string }`),
    `@RestController('/f${id}') export class Controller${id} {`,
    `  constructor(readonly service: Service${id}x8) {}`,
    ...routes,
    '}',
  ].join('\n')
}

const roots = new Map(
  SIZES.map((size) => {
    const files = Array.from({ length: size / 10 }, (_, id) => [`src/feature${id}.ts`, feature(id)])
    return [size, compiled(Object.fromEntries(files))]
  }),
)
const times = new Map(SIZES.map((size) => [size, []]))
for (let round = 0; round <= ROUNDS; round++) {
  for (const size of inTurn(SIZES, round)) {
    const server = await start([join(roots.get(size), 'dist/main.js')])
    if (size > 0) assert.deepEqual(await (await fetch(`${server.url}/f${size / 10 - 1}/r9/7`)).json(), { id: 7 })
    if (round > 0) times.get(size).push(server.millis)
    await server.stop()
  }
}
report(`Start, medians of ${ROUNDS} rounds`, times)

const builds = new Map(SIZES.map((size) => [size, []]))
for (let round = 0; round < BUILDS; round++) {
  for (const size of inTurn(SIZES, round)) {
    const began = performance.now()
    build(roots.get(size))
    builds.get(size).push(performance.now() - began)
  }
}
report(`vernal build, medians of ${BUILDS} rounds`, builds)
process.exit(0)

function report(title, millis) {
  const [none, few, many] = SIZES.map((size) => median(millis.get(size)))
  const added = `200 add ${(few - none).toFixed(0)} ms and 2,000 add ${(many - none).toFixed(0)} ms`
  console.log(`${title}: ${none.toFixed(0)} ms empty; ${added}, ratio ${((many - none) / (few - none)).toFixed(1)}`)
}
