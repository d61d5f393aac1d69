// So that an application need not depend on the library itself to inject and use the client.
export { Client, errors, type estypes } from '@elastic/elasticsearch'
export { ElasticsearchAutoConfiguration } from './elasticsearch-auto-configuration.js'
