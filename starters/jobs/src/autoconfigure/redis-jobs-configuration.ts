import { Redis } from '@vernal/starter-redis'
import { Bean, ConditionalOnSingleCandidate, Configuration, InjectProvider, ObjectProvider } from 'vernal'
import { QueueServer } from '../backends/queue-server.js'
import { RedisQueueServer } from '../backends/redis-server.js'

@Configuration()
@ConditionalOnSingleCandidate(Redis)
export class RedisJobsConfiguration {
  @Bean(QueueServer, { name: 'vernal.jobs.redis' })
  redis(@InjectProvider(Redis) clients: ObjectProvider<Redis>): QueueServer {
    return new RedisQueueServer(clients)
  }
}
