import type { Pageable } from '@vernal/starter-orm'
import { DuplicateKeyError } from '@vernal/starter-sql'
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
import type { Employee } from './employee.js'
import { DEPARTMENTS, EmployeeForm, GENDERS } from './employee-form.js'
import { EmployeeRepository } from './employee-repository.js'

@Controller('/employees')
export class EmployeeController {
  constructor(private readonly repository: EmployeeRepository) {}

  @GetMapping({ produces: 'text/html' })
  async list(pageable: Pageable): Promise<ModelAndView> {
    const employees = await this.repository.findAll(pageable)
    // A link to a later page may have outlived its employees.
    if (employees.isEmpty() && employees.hasPrevious()) return new ModelAndView('redirect:/employees')
    return new ModelAndView('employees/list', { employees })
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

  @GetMapping('/{employeeId:\\d+}', { produces: 'text/html' })
  showFilledForm(@PathVariable('employeeId') employee: Employee): ModelAndView {
    return formPage(employee, employee)
  }

  @PutMapping('/{employeeId:\\d+}')
  async update(
    @PathVariable('employeeId') employee: Employee,
    @Valid() @ModelAttribute('form') form: EmployeeForm,
    errors: BindingResult,
    redirect: RedirectAttributes,
  ): Promise<ModelAndView> {
    await this.saveIfValid(form, errors, employee.id)
    if (errors.hasErrors()) return formPage(form, employee)
    return backToList(redirect, 'employees.updated', form.name)
  }

  @DeleteMapping('/{employeeId:\\d+}')
  async remove(@PathVariable('employeeId') employee: Employee, redirect: RedirectAttributes): Promise<ModelAndView> {
    await this.repository.delete(employee)
    return backToList(redirect, 'employees.deleted', employee.name)
  }

  /** The look-up shows a taken address along with other mistakes. Saving finds one that was taken since. */
  private async saveIfValid(form: EmployeeForm, errors: BindingResult, id?: number): Promise<void> {
    if (errors.hasFieldErrors('email')) return
    const owner = await this.repository.findByEmailKey(form.email.toLowerCase())
    if (owner && owner.id !== id) errors.rejectValue('email', 'Taken')
    if (errors.hasErrors()) return
    try {
      await this.repository.save({ ...form, id })
    } catch (error) {
      if (!(error instanceof DuplicateKeyError)) throw error
      errors.rejectValue('email', 'Taken')
    }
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
