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
import { DEPARTMENTS, type Employee, EmployeeForm, GENDERS } from './employee.js'
import { EmployeeRepository } from './employee-repository.js'

@Controller('/employees')
export class EmployeeController {
  constructor(private readonly repository: EmployeeRepository) {}

  @GetMapping({ produces: 'text/html' })
  list(): ModelAndView {
    return new ModelAndView('employees/list', { employees: this.repository.findAll() })
  }

  @GetMapping('/new')
  showBlankForm(): ModelAndView {
    return formPage(new EmployeeForm())
  }

  @PostMapping()
  add(
    @Valid() @ModelAttribute('form') form: EmployeeForm,
    errors: BindingResult,
    redirect: RedirectAttributes,
  ): ModelAndView {
    if (this.repository.findByEmail(form.email)) errors.rejectValue('email', 'Taken')
    if (errors.hasErrors()) return formPage(form)
    this.repository.add(form)
    return backToList(redirect, 'employees.added', form.name)
  }

  @GetMapping('/{id:\\d+}', { produces: 'text/html' })
  showFilledForm(@PathVariable('id') id: number): ModelAndView {
    const employee = this.repository.get(id)
    return formPage(employee, employee)
  }

  @PutMapping('/{id:\\d+}')
  update(
    @PathVariable('id') id: number,
    @Valid() @ModelAttribute('form') form: EmployeeForm,
    errors: BindingResult,
    redirect: RedirectAttributes,
  ): ModelAndView {
    const employee = this.repository.get(id)
    const owner = this.repository.findByEmail(form.email)
    if (owner && owner.id !== id) errors.rejectValue('email', 'Taken')
    if (errors.hasErrors()) return formPage(form, employee)
    this.repository.update(id, form)
    return backToList(redirect, 'employees.updated', form.name)
  }

  @DeleteMapping('/{id:\\d+}')
  remove(@PathVariable('id') id: number, redirect: RedirectAttributes): ModelAndView {
    return backToList(redirect, 'employees.deleted', this.repository.remove(id).name)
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
