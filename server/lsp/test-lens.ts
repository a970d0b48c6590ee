import { findTests } from '../model/source/find-tests';
import { PROFILE_TEST_COMMAND, TestAtRequest, type TestTarget } from '../protocol/test-lens';
import type { FeatureContext } from './context';
import { pathOf } from './workspace';

export function register(context: FeatureContext): void {
  const { workspace, contributions } = context;
  context.onRequest(TestAtRequest, async ({ uri, line }) => {
    const test = (await findTests(workspace.textOf(uri) ?? '')).find(({ start }) => start.line === line);
    return test ? { uri, name: test.name, fullName: test.fullName, lines: test.lines } : null;
  });
  contributions.codeLenses.push(async (uri) => {
    const settings = workspace.section.codeLens as { tests?: unknown } | undefined;
    // Only our own extension has the command.
    if (!context.client.decorations || settings?.tests === false || !pathOf(uri)?.endsWith('.rb')) return [];
    return (await findTests(workspace.textOf(uri) ?? '')).map(({ name, fullName, start, lines }) => ({
      range: { start, end: start },
      command: {
        title: 'Profile allocations',
        command: PROFILE_TEST_COMMAND,
        arguments: [{ uri, name, fullName, lines } satisfies TestTarget],
      },
    }));
  });
}
