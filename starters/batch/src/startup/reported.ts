import { StartupError } from 'vernal'
import { JobLaunchError } from '../errors.js'

/** Turns a refusal into the report that start-up prints. */
export async function reported<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work()
  } catch (error) {
    throw error instanceof JobLaunchError ? new StartupError(error, { cause: error }) : error
  }
}
