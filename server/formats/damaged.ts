import type { ZodType } from 'zod';
import { FIRST_ISSUE } from '../base/input/first-issue';
import { UserError } from '../base/user-error';

export function damaged(name: string, cause: string): UserError {
  return new UserError(`${name} is damaged: ${cause}.`, 'Copy it again, or make a new one.');
}

/** The value in the schema's shape, or else an error that names the first field that is wrong. */
export function checkShape<T>(schema: ZodType<T>, value: unknown, name: string): T {
  const { data, error } = schema.safeParse(value, FIRST_ISSUE);
  if (!error) return data;
  const [issue] = error.issues;
  throw damaged(name, `${issue!.path.join('.') || 'an entry'} is wrong (${issue!.message})`);
}
