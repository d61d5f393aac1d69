import { ConfigurationProperties, Property } from '../config/binding/decorators.js'
import { Duration } from '../config/binding/duration.js'

class ApplicationSettings {
  @Property({ doc: "The application's name in the log. By default the name in its package.json." })
  name?: string
}

class MainSettings {
  @Property({
    enum: ['auto', 'console', 'off'],
    doc: 'Whether run() prints the banner. `auto` does unless the log is JSON.',
  })
  bannerMode: 'auto' | 'console' | 'off' = 'auto'

  @Property({
    enum: ['auto', 'servlet', 'none'],
    doc: '`none` starts no server although a web starter is installed. `servlet` is `auto`.',
  })
  webApplicationType: 'auto' | 'servlet' | 'none' = 'auto'
}

class BannerSettings {
  @Property({ doc: 'A text file that replaces the banner, if it exists. It may have placeholders.' })
  location: string = 'classpath:banner.txt'
}

class AutoConfigureSettings {
  @Property({ type: [String], doc: 'Auto-configurations to leave out, as `Name` or `package#Name`.' })
  exclude: string[] = []
}

class LifecycleSettings {
  @Property({
    min: Duration.ofMillis(1),
    max: Duration.ofDays(24),
    doc: 'How long shutdown waits for each bean before it goes on to the next.',
  })
  timeoutPerShutdownPhase: Duration = Duration.ofSeconds(30)
}

class AopSettings {
  @Property({
    type: [String],
    doc: 'The names of decorators, such as `Cacheable`, that log a warning where they have no effect, and do not stop start-up.',
  })
  warnOnly: string[] = []
}

@ConfigurationProperties('vernal')
export class KernelProperties {
  application = new ApplicationSettings()
  main = new MainSettings()
  banner = new BannerSettings()
  autoconfigure = new AutoConfigureSettings()
  aop = new AopSettings()
  lifecycle = new LifecycleSettings()
}
