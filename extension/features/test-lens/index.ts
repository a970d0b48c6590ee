import * as vscode from 'vscode';
import { PROFILE_TEST_COMMAND, type TestTarget } from '../../../server/protocol/test-lens';
import type { FeatureContext } from '../../base/context';

export function register(context: FeatureContext): void {
  context.command(PROFILE_TEST_COMMAND, ({ uri, name, fullName, lines }: TestTarget, options?: { deep?: boolean }) => {
    const program = vscode.Uri.parse(uri, true).fsPath;
    return vscode.commands.executeCommand('heapline.launch', {
      type: 'heapline',
      request: 'launch',
      name: `Profile ${name.replace(/\s+/g, ' ')}`,
      program,
      ...(options?.deep && { deep: true }),
      // native/lib/heapline/test_body.rb resumes for the body of this test, and runs no other.
      paused: true,
      env: { HEAPLINE_TEST_BODY: `${program}:${lines}`, ...(fullName && { HEAPLINE_TEST_NAME: fullName }) },
    });
  });
}
