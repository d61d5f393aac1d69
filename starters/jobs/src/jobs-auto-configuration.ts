import { AutoConfiguration } from 'vernal'

@AutoConfiguration()
export class JobsAutoConfiguration {}
