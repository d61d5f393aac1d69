import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { freePort } from './ports.js'
import { write } from './sandbox.js'
import { dataFolder, needs, service } from './services.js'

export const ACTIVEMQ_HOME = '/usr/share/activemq'
const JAR = join(ACTIVEMQ_HOME, 'bin', 'activemq.jar')

export const NEEDS_ACTIVEMQ = existsSync(JAR) ? needs('java') : { skip: !process.env.CI && 'not installed: activemq' }

/**
 * A broker that has STOMP at `url` and OpenWire at `openWireUrl`. What is persistent survives `stop()` or `kill()`, and
 * `start()`. `user` may use any topic, and the queues that have no dot in their name or are below `open.` or `ActiveMQ.`.
 * `connectors` are further URIs to listen on.
 */
export async function startActiveMq({ connectors = [], javaOptions = [] } = {}) {
  const [folder, port, openWirePort] = [dataFolder(), await freePort(), await freePort()]
  const [url, openWireUrl] = [`stomp://127.0.0.1:${port}`, `tcp://127.0.0.1:${openWirePort}`]
  const [user, password] = ['vernal', 'active:test\\new-password']
  const open = 'read="users" write="users" admin="users"'
  write(folder, {
    'activemq.xml': `
<beans xmlns="http://www.springframework.org/schema/beans">
  <broker xmlns="http://activemq.apache.org/schema/core" dataDirectory="${folder}" useJmx="false" advisorySupport="false">
    <persistenceAdapter>
      <kahaDB directory="${folder}/kahadb" journalMaxFileLength="8mb" journalDiskSyncStrategy="never"/>
    </persistenceAdapter>
    <plugins>
      <simpleAuthenticationPlugin>
        <users><authenticationUser username="${user}" password="${password}" groups="users"/></users>
      </simpleAuthenticationPlugin>
      <authorizationPlugin><map><authorizationMap><authorizationEntries>
        <authorizationEntry queue="*" ${open}/>
        <authorizationEntry queue="open.&gt;" ${open}/>
        <authorizationEntry queue="ActiveMQ.&gt;" ${open}/>
        <authorizationEntry topic="&gt;" ${open}/>
      </authorizationEntries></authorizationMap></map></authorizationPlugin>
    </plugins>
    <transportConnectors>
      ${[url, openWireUrl, ...connectors].map((uri) => `<transportConnector uri="${uri.replaceAll('&', '&amp;')}"/>`).join('')}
    </transportConnectors>
  </broker>
</beans>`,
    'log4j.properties': [
      'log4j.rootLogger=INFO, out',
      'log4j.appender.out=org.apache.log4j.ConsoleAppender',
      'log4j.appender.out.layout=org.apache.log4j.SimpleLayout',
    ].join('\n'),
  })
  return service({
    command: 'java',
    args: [
      ...['-Xmx512m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', ...javaOptions],
      `-Dactivemq.home=${ACTIVEMQ_HOME}`,
      ...['base', 'conf', 'data'].map((name) => `-Dactivemq.${name}=${folder}`),
      ...['-jar', JAR, 'start', `xbean:file:${join(folder, 'activemq.xml')}?validate=false`],
    ],
    ready: /Apache ActiveMQ .* started/,
    options: { cwd: folder },
    port,
    url,
    openWireUrl,
    user,
    password,
  })
}
