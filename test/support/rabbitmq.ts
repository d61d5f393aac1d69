import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { freePort } from './ports.js'
import { write } from './sandbox.js'
import { binary, dataFolder, needs, service } from './services.js'

export const NEEDS_RABBITMQ = needs('rabbitmq-server', 'epmd')

/** A broker whose user `guest` has the password in `url`. What is durable survives `stop()` or `kill()`, and `start()`. */
export async function startRabbitMq(config = '') {
  const [folder, port, distribution, mapper] = [dataFolder(), await freePort(), await freePort(), await freePort()]
  await service({ command: 'epmd', args: ['-d', '-address', '127.0.0.1', '-port', `${mapper}`], ready: /epmd running/ })
  const password = 'rabbit-test-password'
  write(folder, {
    'rabbitmq.conf': [
      `listeners.tcp.1 = 127.0.0.1:${port}`,
      'distribution.listener.interface = 127.0.0.1',
      `default_pass = ${password}`,
      'disk_free_limit.absolute = 1MB',
      config,
    ].join('\n'),
    plugins: '[].',
    'env.conf': '',
  })
  const env = {
    HOME: folder,
    ERL_EPMD_PORT: `${mapper}`,
    RABBITMQ_NODENAME: 'test@localhost',
    RABBITMQ_DIST_PORT: `${distribution}`,
    RABBITMQ_CONF_ENV_FILE: join(folder, 'env.conf'),
    RABBITMQ_CONFIG_FILE: join(folder, 'rabbitmq.conf'),
    RABBITMQ_ENABLED_PLUGINS_FILE: join(folder, 'plugins'),
    RABBITMQ_MNESIA_BASE: join(folder, 'data'),
    RABBITMQ_LOG_BASE: join(folder, 'logs'),
    RABBITMQ_LOGS: '-',
    // With this the script becomes the broker, and not its parent, so that signals reach it.
    RUNNING_UNDER_SYSTEMD: 'true',
    RABBITMQ_CTL_ERL_ARGS: '-kernel inet_dist_use_interface {127,0,0,1}',
  }
  return service({
    command: 'rabbitmq-server',
    args: [],
    ready: /Server startup complete/,
    env,
    port,
    password,
    url: `amqp://guest:${password}@127.0.0.1:${port}`,
    control: (...args) => promisify(execFile)(binary('rabbitmqctl'), args, { env: { ...process.env, ...env } }),
  })
}
