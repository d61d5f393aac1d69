/**
 * A base for abstract classes that beans are found by. It makes `implements`, which would leave no trace at run time,
 * a compile error that suggests `extends`.
 */
export abstract class ExtensionPoint {
  declare protected readonly mustBeExtended: never
}
