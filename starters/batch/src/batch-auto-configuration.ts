import { AutoConfiguration } from 'vernal'

@AutoConfiguration()
export class BatchAutoConfiguration {}
