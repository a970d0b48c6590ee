import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { CodeActionKind, DiagnosticSeverity, type CodeAction, type Diagnostic } from 'vscode-languageserver';
import * as z from 'zod/mini';
import { rangeOfLine, type Advice, type Range } from '../analysis/advice/advise';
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

interface Echo {
  /** The URI of the file in which the advice stands, and its short name with the line. */
  home: string;
  place: string;
  advice: Advice;
  diagnostic: Diagnostic;
}

/** Whether a range has any of these 0-based lines. */
function touches({ start, end }: Range, first: number, last = first): boolean {
  return start.line <= last && first <= end.line;
}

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

  /** The advice that stands elsewhere on the queries that a document's lines run. */
  async function echoesIn(uri: string): Promise<Echo[]> {
    const [advisor, document] = [currentAdvisor(), context.measure(uri)];
    if (!advisor || !document) return [];
    const name = advisor.local.view.fileName(document.file);
    const echoes: Echo[] = [];
    for (const file of advisor.filesAdvisingOn(document.file)) {
      const localPath = advisor.local.localPath(file);
      if (!localPath) continue;
      const home = workspace.uriOf(localPath);
      for (const advice of await adviceFor(home)) {
        for (const from of advice.queries?.from.filter((it) => it.file === name) ?? []) {
          const now = document.lines.follow(from.line);
          if (!now || now.stale || (file === document.file && touches(advice.range, now.line - 1))) continue;
          const place = `${path.basename(localPath)}:${advice.range.start.line + 1}`;
          const diagnostic = {
            ...diagnosticOf({
              ...advice,
              message: advice.message.replace('this relation', `the relation at ${place}`),
            }),
            range: rangeOfLine(document.text, now.line),
            relatedInformation: [
              { location: { uri: home, range: advice.range }, message: 'The records come from here.' },
            ],
          };
          echoes.push({ home, advice, place, diagnostic });
        }
      }
    }
    return echoes;
  }

  /** `find_each` lowers the peak, which a second run's figures would not show. */
  const withTrial = (uri: string, advice: Advice) =>
    actionsOf(uri, advice).flatMap((fix) => [fix, ...(advice.rule === 'batches' ? [] : trialOf(context, uri, fix))]);

  contributions.diagnostics.push(async () => {
    const byUri = new Map<string, Diagnostic[]>();
    const open = workspace.documents.keys().map(pathOf);
    for (const uri of currentAdvisor()?.files.map((it) => workspace.uriOf(it.path)) ?? []) {
      // A live profile is new every second, which is too often to parse files that no one is reading.
      if (store.current?.live && !open.includes(pathOf(uri))) continue;
      byUri.set(uri, [
        ...(await adviceFor(uri)).map(diagnosticOf),
        ...(await echoesIn(uri)).map(({ diagnostic }) => diagnostic),
      ]);
      // Lets the editor's requests in between the files of a large project.
      await setImmediate();
    }
    return byUri;
  });

  contributions.codeActions.push(async ({ textDocument: { uri }, range: { start, end } }) => {
    const isHere = ({ range }: { range: Range }) => touches(range, start.line, end.line);
    const elsewhere = ({ home, place, advice, diagnostic }: Echo) => {
      const fix = advice.fix && { ...advice.fix, title: `${advice.fix.title} in ${place}` };
      return withTrial(home, { ...advice, fix }).map((action) => ({ ...action, diagnostics: [diagnostic] }));
    };
    return [
      ...(await adviceFor(uri)).filter(isHere).flatMap((advice) => withTrial(uri, advice)),
      ...(await echoesIn(uri)).filter(({ diagnostic }) => isHere(diagnostic)).flatMap(elsewhere),
    ];
  });
}
