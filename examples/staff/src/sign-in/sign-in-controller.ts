import { Controller, GetMapping, HttpSession, Model, PostMapping, RequestParam } from '@vernal/starter-web'
import { Account } from './account.js'

@Controller()
export class SignInController {
  constructor(private readonly account: Account) {}

  @GetMapping('/sign-in')
  show(): string {
    return 'sign-in'
  }

  @PostMapping('/sign-in')
  signIn(session: HttpSession, model: Model, @RequestParam() username = '', @RequestParam() password = ''): string {
    if (!this.account.accepts(username, password)) {
      model.addAllAttributes({ username, refused: true })
      return 'sign-in'
    }
    // Whoever knew the id before must not be signed in by it.
    session.changeId()
    session.set('user', username)
    return 'redirect:/'
  }

  @PostMapping('/sign-out')
  signOut(session: HttpSession): string {
    session.invalidate()
    return 'redirect:/sign-in?signedOut'
  }
}
