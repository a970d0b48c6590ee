import { setImmediate } from 'node:timers/promises';
import { CodeActionKind, DiagnosticSeverity, type CodeAction, type Diagnostic } from 'vscode-languageserver';
import * as z from 'zod/mini';
import { DEFAULT_THRESHOLD_PERCENT } from '../analysis/advice/threshold';
import { adviceMessage, fixTitle, withheldMessage } from '../analysis/advice/wording';
import { printable } from '../base/text/escape';
import { advisedFiles, adviceIn, withheldIn, type ShownAdvice } from '../session/advice';
import type { FeatureContext } from './context';
import { trialActions } from './fix-trial';
import { pathOf } from './workspace';

const DEFAULTS = { enabled: true, thresholdPercent: DEFAULT_THRESHOLD_PERCENT };

const settingsSchema = z.catch(
  z.object({
    enabled: z.catch(z.boolean(), DEFAULTS.enabled),
    thresholdPercent: z.catch(z.number().check(z.nonnegative()), DEFAULTS.thresholdPercent),
  }),
  DEFAULTS,
);

/** Undefined while advice is turned off. */
export function thresholdOf({ workspace }: FeatureContext): number | undefined {
  const { enabled, thresholdPercent } = settingsSchema.parse(workspace.section.advice);
  return enabled ? thresholdPercent : undefined;
}

async function shownIn(context: FeatureContext, uri: string): Promise<(ShownAdvice & { diagnostic: Diagnostic })[]> {
  const { session, workspace } = context;
  const [file, threshold, profile] = [pathOf(uri), thresholdOf(context), session.current?.profile];
  if (!file || threshold === undefined || !profile) return [];
  return (await adviceIn(session, file, threshold)).map(({ advice, range, home }) => {
    const diagnostic: Diagnostic = {
      range,
      severity: DiagnosticSeverity.Information,
      source: 'heapline',
      code: advice.rule,
      message: printable(adviceMessage(profile, advice, home?.place)),
      relatedInformation: home && [
        { location: { uri: workspace.uriOf(home.path), range: advice.range }, message: advice.paidAt!.link },
      ],
    };
    return { advice, range, home, diagnostic };
  });
}

/** As hints, which an editor shows on the code and leaves out of its list of problems. */
async function hintsIn({ session }: FeatureContext, file: string, threshold: number): Promise<Diagnostic[]> {
  return (await withheldIn(session, file, threshold)).flatMap((it) => {
    const message = printable(withheldMessage(it));
    return it.range ? [{ range: it.range, severity: DiagnosticSeverity.Hint, source: 'heapline', message }] : [];
  });
}

export function register(context: FeatureContext): void {
  const { session, workspace, contributions } = context;

  contributions.diagnostics.push(async () => {
    const byUri = new Map<string, Diagnostic[]>();
    const threshold = thresholdOf(context);
    const open = workspace.documents.keys().map(pathOf);
    for (const file of threshold === undefined ? [] : advisedFiles(session, threshold)) {
      const uri = workspace.uriOf(file);
      // A live profile is new every second, which is too often to parse files that no one is reading.
      if (session.current?.live && !open.includes(pathOf(uri))) continue;
      const diagnostics = (await shownIn(context, uri)).map(({ diagnostic }) => diagnostic);
      byUri.set(uri, [...diagnostics, ...(await hintsIn(context, file, threshold!))]);
      // Lets the editor's requests in between the files of a large project.
      await setImmediate();
    }
    return byUri;
  });

  contributions.codeActions.push(async ({ textDocument: { uri }, range: { start, end } }) =>
    (await shownIn(context, uri)).flatMap(({ advice, range, home, diagnostic }) => {
      if (!advice.fix || range.start.line > end.line || start.line > range.end.line) return [];
      const target = home ? workspace.uriOf(home.path) : uri;
      const action: CodeAction = {
        title: fixTitle(advice, advice.fix, home?.place),
        kind: CodeActionKind.QuickFix,
        diagnostics: [diagnostic],
        // "Auto fix" applies a preferred action without showing its title.
        isPreferred: advice.conditions.length === 0,
        edit: { changes: { [target]: advice.fix.edits } },
      };
      return [action, ...trialActions(context, target, advice, action)];
    }),
  );
}
