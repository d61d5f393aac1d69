import { Around, Aspect, methodDecorator } from 'vernal'

export const Tagged = methodDecorator('Tagged', { options: (tag: string) => tag })

@Aspect()
export class Tagging {
  @Around(Tagged)
  tag(call) {
    return `${call.options}(${call.proceed()})`
  }
}
