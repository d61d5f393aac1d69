// Loaded into a server with --import. One SIGUSR2 starts V8's profiler, and the next writes the profile.
import { writeFileSync } from 'node:fs'
import { Session } from 'node:inspector/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const session = new Session()
let isRunning = false

process.on('SIGUSR2', async () => {
  isRunning = !isRunning
  if (isRunning) {
    session.connect()
    await session.post('Profiler.enable')
    await session.post('Profiler.setSamplingInterval', { interval: 250 })
    await session.post('Profiler.start')
    console.log('profiler started')
  } else {
    const { profile } = await session.post('Profiler.stop')
    session.disconnect()
    const file = join(tmpdir(), `server-${process.pid}.cpuprofile`)
    writeFileSync(file, JSON.stringify(profile))
    console.log(`profiler wrote ${file}`)
  }
})
