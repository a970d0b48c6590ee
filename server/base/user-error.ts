/** A failure that the user can act on. The fronts show its message and no stack trace. */
export class UserError extends Error {
  /** Both parts are whole sentences: what happened, to which file; and what to do. */
  constructor(
    readonly problem: string,
    readonly remedy: string,
  ) {
    super(`${problem} ${remedy}`);
    this.name = 'UserError';
  }
}
