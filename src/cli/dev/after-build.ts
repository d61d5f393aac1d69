// A process of its own, so that a restart need not wait for the schema.
import { exit } from '../../bootstrap/process-hooks.js'
import { currentProject } from '../project.js'
import { finishBuild } from '../schema/command.js'

// The application reports whatever keeps it from loading.
await finishBuild(currentProject()).catch(() => undefined)
await exit(0)
