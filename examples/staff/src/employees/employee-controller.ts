import {
  BindingResult,
  Controller,
  DeleteMapping,
  GetMapping,
  ModelAndView,
  ModelAttribute,
  PathVariable,
  PostMapping,
  PutMapping,
  RedirectAttributes,
  Valid,
} from '@vernal/starter-web'
import type { Integer } from 'vernal'
import { DEPARTMENTS, type Employee, EmployeeForm, GENDERS } from './employee.js'
import { EmployeeRepository } from './employee-repository.js'

@Controller('/employees')
export class EmployeeController {
  constructor(private readonly repository: EmployeeRepository) {}

  @GetMapping({ produces: 'text/html' })
  async list(): Promise<ModelAndView> {
    return new ModelAndView('employees/list', { employees: await this.repository.findAll() })
  }

  @GetMapping('/new')
  showBlankForm(): ModelAndView {
    return formPage(new EmployeeForm())
  }

  @PostMapping()
  async add(
    @Valid() @ModelAttribute('form') form: EmployeeForm,
    errors: BindingResult,
    redirect: RedirectAttributes,
  ): Promise<ModelAndView> {
    await this.saveIfValid(form, errors)
    if (errors.hasErrors()) return formPage(form)
    return backToList(redirect, 'employees.added', form.name)
  }

  @GetMapping('/{id:\\d+}', { produces: 'text/html' })
  async showFilledForm(@PathVariable() id: Integer): Promise<ModelAndView> {
    const employee = await this.repository.get(id)
    return formPage(employee, employee)
  }

  @PutMapping('/{id:\\d+}')
  async update(
    @PathVariable() id: Integer,
    @Valid() @ModelAttribute('form') form: EmployeeForm,
    errors: BindingResult,
    redirect: RedirectAttributes,
  ): Promise<ModelAndView> {
    const employee = await this.repository.get(id)
    await this.saveIfValid(form, errors, id)
    if (errors.hasErrors()) return formPage(form, employee)
    return backToList(redirect, 'employees.updated', form.name)
  }

  @DeleteMapping('/{id:\\d+}')
  async remove(@PathVariable() id: Integer, redirect: RedirectAttributes): Promise<ModelAndView> {
    return backToList(redirect, 'employees.deleted', (await this.repository.remove(id)).name)
  }

  /** The look-up shows a taken address along with other mistakes. Saving finds one that was taken since. */
  private async saveIfValid(form: EmployeeForm, errors: BindingResult, id?: number): Promise<void> {
    if (errors.hasFieldErrors('email')) return
    const owner = await this.repository.findIdByEmail(form.email)
    if (owner !== undefined && owner !== id) errors.rejectValue('email', 'Taken')
    if (!errors.hasErrors() && !(await this.repository.save(form, id))) errors.rejectValue('email', 'Taken')
  }
}

/** One page both adds and edits. With an `employee`, it edits. */
function formPage(form: EmployeeForm, employee?: Employee): ModelAndView {
  return new ModelAndView('employees/form', { form, employee, genders: GENDERS, departments: DEPARTMENTS })
}

/** A redirect, so that reloading the page does not send the form again. */
function backToList(redirect: RedirectAttributes, code: string, name: string): ModelAndView {
  redirect.addFlashAttribute('notice', { code, name })
  return new ModelAndView('redirect:/employees')
}
