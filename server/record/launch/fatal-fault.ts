import type { UserError } from '../../base/user-error';
import type { ProcessTree } from './process-tree';

/** Holds a runtime's error that nothing can be recorded. Raising it ends the program, and no other error is shown. */
export class FatalFault {
  error: UserError | undefined;
  /** Set once the program has started. */
  tree: ProcessTree | undefined;
  private ending: Promise<void> | undefined;

  raise(error: UserError): void {
    this.error ??= error;
    this.ending ??= this.tree?.end();
  }

  /** Throws the error, if there is one, once the program is gone. */
  async check(): Promise<void> {
    if (!this.error) return;
    await (this.ending ??= this.tree?.end());
    throw this.error;
  }
}
