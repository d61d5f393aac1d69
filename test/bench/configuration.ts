// How loading and binding grow with the number of keys. Ten times the keys should take about ten times as long.
import { ConfigurationProperties, createApplication, Property } from 'vernal'
import { sandbox } from '../support/sandbox.js'
import { median } from './statistics.js'

class Site {
  host = ''
  @Property({ format: 'port' }) port: number = 0
}

@ConfigurationProperties('app')
class Settings {
  @Property({ type: { map: String } }) labels = {}
  @Property({ type: { map: Site } }) sites = {}
  @Property({ type: [Number] }) numbers = []
}

const ROUNDS = 21
const times = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('')

// A quarter each: map entries with a placeholder, list items, and the two fields of a map of classes.
const FORMATS = {
  'application.yml': (n) =>
    `base: x\napp:\n  labels:\n${times(n, (i) => `    key.${i}: \${base}-${i}\n`)}  numbers:\n${times(n, (i) => `    - ${i}\n`)}  sites:\n${times(n, (i) => `    site${i}:\n      host: h${i}\n      port: ${i}\n`)}`,
  'application.properties': (n) =>
    `base=x\n${times(n, (i) => `app.labels.key.${i}=\${base}-${i}\napp.numbers[${i}]=${i}\napp.sites.site${i}.host=h${i}\napp.sites.site${i}.port=${i}\n`)}`,
}

async function load(root, keys) {
  const began = performance.now()
  const app = await createApplication({ root, components: [Settings], env: {} })
  const elapsed = performance.now() - began
  const { labels, sites, numbers } = app.get(Settings)
  if (Object.keys(labels).length + numbers.length + 2 * Object.keys(sites).length !== keys)
    throw new Error('keys were lost')
  await app.close()
  return elapsed
}

for (const [name, write] of Object.entries(FORMATS)) {
  const cases = [0, 1000, 10_000].map((keys) => ({
    keys,
    root: sandbox({ [name]: keys ? write(keys / 4) : '' }),
    samples: [],
  }))
  for (let round = 0; round < ROUNDS; round++)
    for (const { root, keys, samples } of cases) samples.push(await load(root, keys))
  const [empty, small, large] = cases.map(({ samples }) => median(samples))
  console.log(
    `${name}: no keys ${empty.toFixed(1)} ms, 1,000 keys ${small.toFixed(1)} ms, 10,000 keys ${large.toFixed(1)} ms, ratio ${(large / small).toFixed(1)}`,
  )
}
