import type { Application } from 'vernal'

/** Read by the tasks starter. It is not `vernal.task.scheduling.enabled`, which the application's files may well set. */
export const HELD_SCHEDULE: Readonly<Record<string, boolean>> = { 'vernal.test.hold-schedule': true }

/** The tasks starter's bean. It is found by name, since that package is no dependency of this one. */
const SCHEDULER = 'vernal.tasks.scheduler'

export async function releaseSchedule(application: Application): Promise<void> {
  if (application.beans.some(({ name }) => name === SCHEDULER))
    return (application.get(SCHEDULER) as { release(): void }).release()
  await application.close()
  throw new Error("There is no schedule to run. Install the tasks starter, or add 'tasks' to starters.")
}
