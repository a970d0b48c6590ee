import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { DEFAULT_LEAK_SETTINGS } from '../../../server/analysis/leaks/leak-settings';
import { adviceIn } from '../../../server/session/advice';
import { planTrial, tryFix } from '../../../server/session/fix-trial';
import { Session } from '../../../server/session/session';
import { scratch } from '../../support/scratch';

test('a front needs only the session to run a program, get advice, try its fix and compare', async () => {
  const root = scratch({ 'app.rb': 'text = +""\n2000.times { |row| text += "row #{row}" }\nputs text.size\n' });
  const path = `${root}/app.rb`;
  const session = new Session();
  onTestFinished(() => session.runs.shutDown());
  session.configure({ surroundings: { folders: [root] } });
  let output = '';
  const launch = (configuration: object) =>
    session.runs.start(
      'launch',
      { configuration, folder: root, profileFolder: scratch() },
      { leaks: DEFAULT_LEAK_SETTINGS, onEvent: (event) => (output += event.kind === 'output' ? event.text : '') },
    );

  const first = await launch({ program: 'app.rb' });
  const [{ advice }] = await adviceIn(session, path, 0.5);
  const tried = await tryFix<object>(session, planTrial(session, path, advice)!, {
    chooseRun: async (_, { configuration }) => configuration,
    async saveEdits(edits) {
      const original = readFileSync(path, 'utf8');
      const fixed = TextDocument.applyEdits(TextDocument.create('', 'ruby', 0, original), edits);
      writeFileSync(path, fixed);
      return { original, fixed };
    },
    repeat: async (configuration) => (await launch(configuration)).path,
  });

  expect(tried?.verdict).toBe('gain');
  expect(output).toBe('14890\n14890\n');
  expect(session.baseline?.path).toBe(first.path);
  expect(session.changedLines(0.5).gains).toMatchObject([{ now: { line: 2 } }]);
});
