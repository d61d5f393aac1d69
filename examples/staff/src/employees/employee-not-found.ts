export class EmployeeNotFound extends Error {
  constructor(readonly id: number) {
    super(`There is no employee ${id}.`)
  }
}
