import { run } from 'vernal'

await run({ scan: import.meta.dirname })
