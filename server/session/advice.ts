// What to change: for a whole profile, or for one file of the profile on show.
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { supportsAdvice, worthOf, type Advice, type Range, type WithheldAdvice } from '../analysis/advice/advice';
import { rangeOfLine } from '../analysis/advice/advise';
import { Advisor } from '../analysis/advice/advisor';
import { costliestMethods, type CostlyMethod } from '../analysis/advice/costliest-methods';
import { withLspRanges } from '../analysis/advice/safe-edits';
import { toDoOfRun, toDoOfUnits, type ToDo } from '../analysis/advice/to-do';
import { UserError } from '../base/user-error';
import { soleUnit } from '../model/query/scope';
import type { ProfileView } from '../model/query/view';
import type { LocalProfile } from '../model/source/local-profile';
import { readSource } from '../model/source/source-text';
import type { Session } from './session';

export interface ListedAdvice {
  /** Its name in the profile. */
  file: string;
  /** On this machine. */
  path: string;
  /** 1-based. */
  line: number;
  /** The text of the file, which the fix is for. */
  source: string;
  advice: Advice;
}

export interface ListedWithheld {
  file: string;
  /** 1-based; absent where it is about the whole file. */
  line?: number;
  withheld: WithheldAdvice;
}

export interface AdviceList {
  listed: ListedAdvice[];
  withheld: ListedWithheld[];
}

/** All the advice, and the lists of what to do that follow from it. */
export interface Plan extends AdviceList {
  /** The one that the advice was made from. */
  view: ProfileView;
  run: ToDo<ListedAdvice>;
  units: ToDo<ListedAdvice>[];
  /** That of the unit which the view is narrowed to, or else that of the run. */
  shown: ToDo<ListedAdvice>;
  /** Where to look when no rule fits: in one call of a unit, or else in the run. */
  costliestMethods: (unit: number | undefined, most: number) => CostlyMethod[];
}

async function gather(advisor: Advisor, textOf: (path: string) => string): Promise<AdviceList> {
  const { listed, withheld }: AdviceList = { listed: [], withheld: [] };
  for (const { file, path } of advisor.files) {
    const [name, source] = [advisor.view.fileName(file), textOf(path)];
    const review = await advisor.review(file, source);
    for (const it of review.withheld)
      withheld.push({ file: name, line: it.range && it.range.start.line + 1, withheld: it });
    for (const advice of review.advice) {
      const line = advice.range.start.line + 1;
      listed.push({ file: name, path, line, source, advice: withLspRanges(advice, source) });
    }
    // Lets an editor's requests in between the files of a large project.
    await setImmediate();
  }
  return { listed: listed.sort((a, b) => worthOf(b.advice) - worthOf(a.advice)), withheld };
}

function planOf({ view, thresholdPercent }: Advisor, list: AdviceList): Plan {
  const [run, units] = [toDoOfRun(view, list.listed), toDoOfUnits(view, list.listed, thresholdPercent / 100)];
  const chosen = units.find(({ unit }) => unit === soleUnit(view));
  // The units within a chosen one have lists of their own, and what was asked for is all of it.
  const shown = chosen && units.length === 1 ? chosen : run;
  return { ...list, view, run, units, shown, costliestMethods: (unit, most) => costliestMethods(view, unit, most) };
}

const savedText = (path: string) => readSource(path) ?? '';

/** All the advice on the files as they are saved, the costliest first. `name` stands for the profile in an error. */
export async function listAdvice(local: LocalProfile, name: string, thresholdPercent: number): Promise<Plan> {
  const { profile, view } = local;
  if (!supportsAdvice(profile)) {
    throw new UserError(
      `Advice needs the line, class and size of each Ruby object, which ${name} lacks.`,
      'Record the program with `heapline run`.',
    );
  }
  const own = [...profile.files.keys()].filter((file) => view.isOwn(file));
  if (own.length > 0 && !own.some((file) => local.localPath(file)))
    throw new UserError(
      `Cannot find the source of ${name}.`,
      'Run this in the project, or give --root or --path-mapping.',
    );

  const advisor = new Advisor(local, thresholdPercent, { inEditor: false });
  return planOf(advisor, await gather(advisor, savedText));
}

/** Advice as one file shows it. */
export interface ShownAdvice {
  advice: Advice;
  range: Range;
  /** Set where `range` only pays the cost: the file in which the advice stands, and its short name with the line. */
  home?: { path: string; place: string };
}

const advisors = new WeakMap<LocalProfile, Advisor>();

function advisorOf(local: LocalProfile, thresholdPercent: number): Advisor {
  if (advisors.get(local)?.thresholdPercent !== thresholdPercent)
    advisors.set(local, new Advisor(local, thresholdPercent));
  return advisors.get(local)!;
}

/** For the profile on show, with the files as they are now. Undefined if it allows no advice. */
export async function planOnShow(session: Session, thresholdPercent: number): Promise<Plan | undefined> {
  if (!session.current || !supportsAdvice(session.current.profile)) return undefined;
  const advisor = advisorOf(session.current, thresholdPercent);
  return planOf(advisor, await gather(advisor, (path) => session.measure(path)?.text ?? savedText(path)));
}

/** The paths of the files that may have advice. */
export function advisedFiles({ current }: Session, thresholdPercent: number): string[] {
  return current ? advisorOf(current, thresholdPercent).files.map(({ path }) => path) : [];
}

/** Why there is no advice at places of a file as it is now. */
export async function withheldIn(session: Session, path: string, thresholdPercent: number): Promise<WithheldAdvice[]> {
  const measured = session.measure(path);
  if (!measured) return [];
  return (await advisorOf(measured.current, thresholdPercent).review(measured.file, measured.text)).withheld;
}

/** The advice on a file as it is now, and then the advice that stands elsewhere on what its lines pay. */
export async function adviceIn(session: Session, path: string, thresholdPercent: number): Promise<ShownAdvice[]> {
  const measured = session.measure(path);
  if (!measured) return [];
  const { current, file, text, lines } = measured;
  const advisor = advisorOf(current, thresholdPercent);
  const adviceFor = async (index: number, source: string | undefined) =>
    source !== undefined && advisor.files.some((it) => it.file === index) ? advisor.adviceFor(index, source) : [];

  const shown: ShownAdvice[] = (await adviceFor(file, text)).map((advice) => ({ advice, range: advice.range }));
  for (const other of advisor.filesAdvisingOn(file)) {
    const homePath = current.localPath(other);
    if (!homePath) continue;
    for (const advice of await adviceFor(other, other === file ? text : session.measure(homePath)?.text)) {
      const { start, end } = advice.range;
      const home = { path: homePath, place: `${basename(homePath)}:${start.line + 1}` };
      for (const paying of advice.paidAt?.lines.filter((it) => it.file === current.view.fileName(file)) ?? []) {
        const now = lines.follow(paying.line);
        if (!now || now.stale) continue;
        const isUnderAdvice = other === file && start.line < now.line && now.line <= end.line + 1;
        if (!isUnderAdvice) shown.push({ advice, range: rangeOfLine(text, now.line), home });
      }
    }
  }
  return shown;
}
