import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { CodeActionKind, DiagnosticSeverity, type CodeAction, type Diagnostic } from 'vscode-languageserver';
import * as z from 'zod/mini';
import type { Advice, Range } from '../analysis/advice/advice';
import { rangeOfLine } from '../analysis/advice/advise';
import { Advisor } from '../analysis/advice/advisor';
import { DEFAULT_THRESHOLD_PERCENT } from '../analysis/advice/threshold';
import { adviceMessage, fixTitle } from '../analysis/advice/wording';
import { printable } from '../base/text/escape';
import type { Profile } from '../model/profile/model';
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

/** Advice as one document shows it. */
interface Shown {
  advice: Advice;
  diagnostic: Diagnostic;
  /** The URI of the file in which the advice stands. */
  home: string;
  /** That file's short name with the line, where the diagnostic is on another line that pays the cost. */
  place?: string;
}

/** Whether a range has any of these 0-based lines. */
function touches({ start, end }: Range, first: number, last = first): boolean {
  return start.line <= last && first <= end.line;
}

function diagnosticOf(profile: Profile, advice: Advice, place?: string): Diagnostic {
  return {
    range: advice.range,
    severity: DiagnosticSeverity.Information,
    source: 'heapline',
    code: advice.rule,
    message: printable(adviceMessage(profile, advice, place)),
  };
}

function actionsOf(context: FeatureContext, { advice, diagnostic, home, place }: Shown): CodeAction[] {
  if (!advice.fix) return [];
  const action = {
    title: fixTitle(advice, advice.fix, place),
    kind: CodeActionKind.QuickFix,
    diagnostics: [diagnostic],
    // "Auto fix" applies a preferred action without showing its title.
    isPreferred: advice.conditions.length === 0,
    edit: { changes: { [home]: advice.fix.edits } },
  };
  return [action, ...(advice.isMeasurable ? trialOf(context, home, advice.range.start.line, action) : [])];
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

  /** The advice that stands elsewhere on what a document's lines pay. */
  async function echoesIn(uri: string): Promise<Shown[]> {
    const [advisor, document] = [currentAdvisor(), context.measure(uri)];
    if (!advisor || !document) return [];
    const name = advisor.local.view.fileName(document.file);
    const echoes: Shown[] = [];
    for (const file of advisor.filesAdvisingOn(document.file)) {
      const localPath = advisor.local.localPath(file);
      if (!localPath) continue;
      const home = workspace.uriOf(localPath);
      for (const advice of await adviceFor(home)) {
        if (!advice.paidAt) continue;
        for (const from of advice.paidAt.lines.filter((it) => it.file === name)) {
          const now = document.lines.follow(from.line);
          if (!now || now.stale || (file === document.file && touches(advice.range, now.line - 1))) continue;
          const place = `${path.basename(localPath)}:${advice.range.start.line + 1}`;
          const diagnostic = {
            ...diagnosticOf(advisor.local.profile, advice, place),
            range: rangeOfLine(document.text, now.line),
            relatedInformation: [{ location: { uri: home, range: advice.range }, message: advice.paidAt.link }],
          };
          echoes.push({ home, advice, place, diagnostic });
        }
      }
    }
    return echoes;
  }

  async function shownIn(uri: string): Promise<Shown[]> {
    const profile = store.current?.profile;
    if (!profile) return [];
    const own = (await adviceFor(uri)).map((advice) => ({
      advice,
      home: uri,
      diagnostic: diagnosticOf(profile, advice),
    }));
    return [...own, ...(await echoesIn(uri))];
  }

  contributions.diagnostics.push(async () => {
    const byUri = new Map<string, Diagnostic[]>();
    const open = workspace.documents.keys().map(pathOf);
    for (const uri of currentAdvisor()?.files.map((it) => workspace.uriOf(it.path)) ?? []) {
      // A live profile is new every second, which is too often to parse files that no one is reading.
      if (store.current?.live && !open.includes(pathOf(uri))) continue;
      byUri.set(
        uri,
        (await shownIn(uri)).map(({ diagnostic }) => diagnostic),
      );
      // Lets the editor's requests in between the files of a large project.
      await setImmediate();
    }
    return byUri;
  });

  contributions.codeActions.push(async ({ textDocument: { uri }, range: { start, end } }) => {
    const here = (await shownIn(uri)).filter(({ diagnostic }) => touches(diagnostic.range, start.line, end.line));
    return here.flatMap((shown) => actionsOf(context, shown));
  });
}
