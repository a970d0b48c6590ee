import { setImmediate } from 'node:timers/promises';
import { CodeActionKind, DiagnosticSeverity, type CodeAction, type Diagnostic } from 'vscode-languageserver';
import * as z from 'zod/mini';
import type { Advice } from '../analysis/advice/advise';
import { Advisor } from '../analysis/advice/advisor';
import { DEFAULT_THRESHOLD_PERCENT } from '../analysis/advice/threshold';
import { printable } from '../base/text/escape';
import type { FeatureContext } from './context';
import { trialOf } from './fix-trial';
import { pathOf } from './workspace';

const DEFAULTS = { enabled: true, thresholdPercent: DEFAULT_THRESHOLD_PERCENT };

const settingsSchema = z.catch(
  z.object({
    enabled: z.catch(z.boolean(), DEFAULTS.enabled),
    thresholdPercent: z.catch(z.number().check(z.nonnegative()), DEFAULTS.thresholdPercent),
  }),
  DEFAULTS,
);

function diagnosticOf({ range, rule, message }: Advice): Diagnostic {
  return {
    range,
    severity: DiagnosticSeverity.Information,
    source: 'heapline',
    code: rule,
    message: printable(message),
  };
}

function actionsOf(uri: string, advice: Advice): CodeAction[] {
  const { fix, condition } = advice;
  if (!fix) return [];
  return [
    {
      title: condition ? `${fix.title} (only if ${condition.replaceAll('`', '')})` : fix.title,
      kind: CodeActionKind.QuickFix,
      diagnostics: [diagnosticOf(advice)],
      // "Auto fix" applies a preferred action without showing its title.
      isPreferred: !condition,
      edit: { changes: { [uri]: fix.edits } },
    },
  ];
}

export function register(context: FeatureContext): void {
  const { store, workspace, contributions } = context;
  const advisors = new WeakMap<object, Advisor>();

  function currentAdvisor(): Advisor | undefined {
    const { current } = store;
    const { enabled, thresholdPercent } = settingsSchema.parse(workspace.section.advice);
    if (!current || !enabled) return undefined;
    if (advisors.get(current)?.thresholdPercent !== thresholdPercent) {
      advisors.set(current, new Advisor(current, thresholdPercent));
    }
    return advisors.get(current);
  }

  async function adviceFor(uri: string): Promise<Advice[]> {
    const [advisor, document] = [currentAdvisor(), context.measure(uri)];
    if (!document || !advisor?.files.some(({ file }) => file === document.file)) return [];
    return advisor.adviceFor(document.file, document.text);
  }

  contributions.diagnostics.push(async () => {
    const byUri = new Map<string, Diagnostic[]>();
    const open = workspace.documents.keys().map(pathOf);
    for (const uri of currentAdvisor()?.files.map(({ path }) => workspace.uriOf(path)) ?? []) {
      // A live profile is new every second, which is too often to parse files that no one is reading.
      if (store.current?.live && !open.includes(pathOf(uri))) continue;
      byUri.set(uri, (await adviceFor(uri)).map(diagnosticOf));
      // Lets the editor's requests in between the files of a large project.
      await setImmediate();
    }
    return byUri;
  });

  contributions.codeActions.push(async ({ textDocument: { uri }, range: { start, end } }) =>
    (await adviceFor(uri))
      .filter(({ range }) => range.start.line <= end.line && start.line <= range.end.line)
      .flatMap((advice) => actionsOf(uri, advice))
      .flatMap((fix) => [fix, ...trialOf(context, uri, fix)]),
  );
}
