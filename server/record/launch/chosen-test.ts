import path from 'node:path';
import { UserError } from '../../base/user-error';
import { readSource } from '../../model/source/source-text';

/** Points HEAPLINE_TEST_BODY at the lines on which the test in HEAPLINE_TEST_NAME now stands, since edits move it. */
export async function followChosenTest(env: NodeJS.ProcessEnv, cwd: string): Promise<void> {
  const { HEAPLINE_TEST_BODY: target, HEAPLINE_TEST_NAME: fullName } = env;
  if (!target || !fullName) return;
  const file = target.slice(0, target.lastIndexOf(':'));
  const { findTests } = await import('../../model/source/find-tests');
  const tests = await findTests(readSource(path.resolve(cwd, file)) ?? '');
  const found = tests.find((test) => test.fullName === fullName);
  if (!found) {
    throw new UserError(
      `${path.basename(file)} no longer has the test ${fullName}.`,
      'If it was renamed, choose "Profile allocations" above it.',
    );
  }
  env.HEAPLINE_TEST_BODY = `${file}:${found.lines}`;
}
