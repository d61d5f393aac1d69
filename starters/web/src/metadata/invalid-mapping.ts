import { StartupError } from 'vernal'

export function invalidMapping(problem: string, place: string | undefined, fix: string): StartupError {
  return new StartupError({ code: 'INVALID_MAPPING', problem, place, fix })
}
