import { CodeActionKind, CodeActionTriggerKind } from 'vscode-languageserver';
import { censusSummary, censusTables, joinCensuses } from '../analysis/heap/census-tables';
import { explain, figuresText, notablePaths, snapshotNotes, type Explanation } from '../analysis/heap/explanation';
import { findRetention, type RetentionQuery } from '../analysis/heap/retention';
import { snapshotsOf } from '../analysis/heap/section-check';
import { shortFileName } from '../analysis/wording/labels';
import { escapeMarkdown, markdownCode, printable } from '../base/text/escape';
import { formatBytes, formatInteger } from '../base/text/numbers';
import { UserError } from '../base/user-error';
import { INTERNAL_CLASS } from '../model/profile/model';
import type { Condition } from '../model/query/filter';
import { query } from '../model/query/query';
import type { ProfileView } from '../model/query/view';
import {
  CensusRequest,
  RetentionRequest,
  WHY_RETAINED_COMMAND,
  type HeapPage,
  type RetentionPage,
  type RetentionParams,
} from '../protocol/heap';
import type { SourcePosition } from '../protocol/tree';
import type { StoredProfile } from '../session/store';
import type { FeatureContext } from './context';
import { hasLeakAt } from './leaks';

type Subject = NonNullable<RetentionParams['subject']>;

const PAGE_PATHS = 20;

function subjectAt(context: FeatureContext, { uri, line }: SourcePosition): Subject | undefined {
  const document = context.measure(uri);
  const recorded = document?.lines.origin(line + 1);
  return document && recorded
    ? { file: document.current.profile.files[document.file]!.path, line: recorded }
    : undefined;
}

function conditionsOf({ file, line, class: klass }: Subject): Condition[] {
  const where: Condition[] = klass === undefined ? [] : [{ key: 'class', value: klass }];
  if (file !== undefined) where.push(line ? { key: 'line', value: `${file}:${line}` } : { key: 'file', value: file });
  return where;
}

function withoutSnapshot(title: string, { live, profile }: StoredProfile): HeapPage {
  const failures = profile.warnings.filter(({ code }) => code === 'no-heap-snapshot').map(({ message }) => message);
  const summary = 'This profile has no heap snapshot.';
  if (profile.run.runtime !== 'ruby') return { title, summary, notes: ['Heapline takes them of Ruby programs only.'] };
  const remedy = live
    ? 'Take one to see who holds the memory.'
    : 'For one at the end of every run, set "heap": true in the launch configuration, or use heapline run --heap.';
  return { title, summary, notes: [...failures, remedy], wantsSnapshot: true };
}

function pagePaths({ paths }: Explanation): RetentionPage['paths'] {
  return paths.map((path) => ({
    path: printable(path.path),
    figures: figuresText(path),
    root: printable(path.root),
    steps: path.steps.map(({ via, name, objects, heldBytes }) => ({
      via: via && printable(via),
      name: printable(name),
      objects: formatInteger(objects),
      held: formatBytes(heldBytes),
    })),
  }));
}

/** A snapshot from before a leak began would answer for other objects than those that are piling up. */
function isOutdated({ whole }: ProfileView, asked: RetentionQuery): boolean {
  const { retainedObjects = 0, retainedBytes = 0 } = query(whole, { ...asked, by: [] }).rows[0]?.figures ?? {};
  const { objects, bytes } = findRetention(whole, asked).totals;
  return retainedObjects > 2 * objects || retainedBytes > 2 * bytes;
}

function retentionPage(context: FeatureContext, params: RetentionParams): RetentionPage {
  const current = context.requireProfile();
  const { view, profile } = current;
  const subject = params.position ? subjectAt(context, params.position) : (params.subject ?? {});
  if (!subject) {
    throw new UserError(
      'The profile knows nothing of this line: its file allocated nothing, or the line is new.',
      'Choose a line that has figures, or a class in the sidebar.',
    );
  }
  const file = profile.files.findIndex(({ path }) => path === subject.file);
  const place = file < 0 ? subject.file : `${shortFileName(view, file)}${subject.line ? `:${subject.line}` : ''}`;
  const name = `${subject.class ? `${subject.class} ` : ''}objects${place ? ` from ${place}` : ''}`;
  const position = file < 0 ? undefined : context.positionOf(file, subject.line ?? 1);
  if (snapshotsOf(view).length === 0)
    return { ...withoutSnapshot(printable(`What retains ${name}`), current), subject, position, paths: [] };

  const asked = { where: conditionsOf(subject), charge: context.charge, all: params.all };
  let explanation = explain(view, asked, PAGE_PATHS, { subject: name, isForPeople: true });
  // A leak is shown whichever unit or phase is chosen.
  if (explanation.paths.length === 0)
    explanation = explain(view.whole, asked, PAGE_PATHS, { subject: name, isForPeople: true });
  const { title, summary, notes } = explanation;
  const page = { title: printable(title), summary, notes, subject, position, paths: pagePaths(explanation) };
  return current.live && isOutdated(view, asked) ? { ...page, wantsSnapshot: true } : page;
}

/** The paths to what a line of a document allocated, if there is a snapshot, less those to the VM's own objects. */
function pathsAt(context: FeatureContext, position: SourcePosition) {
  const { current } = context.session;
  const subject = current?.profile.sections.heap !== undefined && subjectAt(context, position);
  if (!current || !subject) return [];
  const retention = findRetention(current.view, { where: conditionsOf(subject), charge: context.charge });
  return notablePaths(retention).filter(({ steps }) => steps.at(-1)?.name !== INTERNAL_CLASS);
}

/** Without a snapshot, going by the line's figures. */
function keepsObjects(context: FeatureContext, position: SourcePosition): boolean {
  const { view, profile } = context.session.current ?? {};
  if (!view || profile?.run.runtime !== 'ruby') return false;
  if (profile.sections.heap !== undefined) return pathsAt(context, position).length > 0;
  const subject = subjectAt(context, position);
  if (!subject) return false;
  const { rows } = query(view, { by: ['class'], where: conditionsOf(subject), charge: context.charge });
  return rows.some((row) => profile.classes[row.class] !== INTERNAL_CLASS && row.figures.retainedObjects);
}

export function register(context: FeatureContext): void {
  context.onRequest(RetentionRequest, (params) => retentionPage(context, params));

  context.onRequest(CensusRequest, ({ top }) => {
    const current = context.requireProfile();
    const snapshots = snapshotsOf(current.view);
    const title = 'Heap census';
    if (snapshots.length === 0) return { ...withoutSnapshot(title, current), tables: [] };
    const census = joinCensuses(snapshots.map((snapshot) => snapshot.census));
    const notes = snapshotNotes(current.profile, snapshots);
    return { title, summary: censusSummary(census), notes, tables: censusTables(census, top) };
  });

  context.contributions.hovers.push((uri, { line }) => {
    const [path] = pathsAt(context, { uri, line });
    return path && `**Retained through** ${markdownCode(path.path)}: ${escapeMarkdown(figuresText(path))}`;
  });

  context.contributions.codeActions.push(({ textDocument: { uri }, range, context: { triggerKind } }) => {
    // Only when asked for: a light bulb on every line that keeps an object would be noise.
    if (!context.client.decorations || triggerKind === CodeActionTriggerKind.Automatic) return [];
    const position = { uri, line: range.start.line };
    if (hasLeakAt(context, uri, position.line)) return [];
    const title = 'Why is this retained?';
    const command = { title, command: WHY_RETAINED_COMMAND, arguments: [{ position } satisfies RetentionParams] };
    return keepsObjects(context, position) ? [{ title, kind: CodeActionKind.QuickFix, command }] : [];
  });
}
