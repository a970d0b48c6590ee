// Advice on memory that is held. It rests on the findings of `heapline memory`, and needs no syntax but the line.
import { unitTest } from '../../../model/query/scope';
import type { ProfileView } from '../../../model/query/view';
import type { MemoryFinding } from '../../memory/finding';
import { memoryFindings } from '../../memory/findings';
import type { Evidence } from '../evidence';
import type { Finding, Held, Rule } from '../rule';

type Words = Pick<Finding, 'problem' | 'conditions' | 'whyNoFix'>;

/** The findings whose line is in this file, and which are of the units that were asked for. */
function findingsIn(view: ProfileView, file: number): MemoryFinding[] {
  const asksForUnit = view.scope.where.some(({ key }) => key === 'unit');
  const passes = unitTest(view.profile, view.scope.where);
  return memoryFindings(view).filter(
    ({ line, unit }) =>
      line && view.profile.frames[line.frame]?.file === file && (!asksForUnit || (unit && passes(unit))),
  );
}

function lineOf({ view, currentLine }: Evidence, { line }: MemoryFinding): number | undefined {
  return currentLine(view.profile.frames[line!.frame]!.line);
}

/** A peak is lowered only by its line's part. What is kept goes with its holder, whichever lines made it. */
function heldOf({ kind, line, bytes, unit, bytesPerCall }: MemoryFinding): Held {
  return kind === 'peak'
    ? { field: 'peakBytes', bytes: line!.bytes, unit }
    : { field: 'retainedBytes', bytes, unit, bytesPerCall };
}

/** What the records that these lines loaded came to at a peak, if that is a large one. */
export function recordsHeldOn(evidence: Evidence, lines: number[]): Held | undefined {
  const found = findingsIn(evidence.view, evidence.file).find(
    (it) => it.cause === 'records' && lines.includes(lineOf(evidence, it) ?? 0),
  );
  return found && heldOf(found);
}

function fromFindings(fits: (finding: MemoryFinding) => boolean, wordsOf: (finding: MemoryFinding) => Words): Rule {
  return {
    concerns: (view, file) => findingsIn(view, file).some(fits),
    find({ evidence }) {
      // Several units may have their peak on one line, and the largest comes first.
      const byLine = new Map(
        findingsIn(evidence.view, evidence.file)
          .filter(fits)
          .reverse()
          .map((it) => [lineOf(evidence, it), it]),
      );
      return [...byLine].flatMap(([line, finding]) => {
        if (line === undefined) return [];
        const sightings = evidence.nodesOn([line]).flatMap((node) => evidence.chargedBeneath(node, node));
        return { span: { line }, sightings, held: heldOf(finding), remedy: finding.remedy, ...wordsOf(finding) };
      });
    },
    worksInTemplates: true,
  };
}

export const wholeData = fromFindings(
  ({ cause }) => cause === 'read-whole' || cause === 'built-whole',
  () => ({
    problem: 'This has all of the data in memory at once',
    conditions: ['the code can do with a part at a time'],
    whyNoFix: 'the code that uses the data must change too',
  }),
);

export const queryCache = fromFindings(
  ({ cause }) => cause === 'query-cache',
  () => ({
    problem: "This line's results pile up after their records have been let go",
    conditions: ['the loop does not rely on the cache to repeat its queries cheaply'],
    whyNoFix: 'you must choose what to wrap',
  }),
);

export const unusedGem = fromFindings(
  ({ kind }) => kind === 'loading',
  ({ gem }) => ({
    problem: `The gem ${gem} is loaded here, and this run never called it`,
    conditions: ['it is seldom needed', 'nothing else requires it or relies on what loading it does'],
    whyNoFix: 'you must choose where to load it',
  }),
);

/** Outside units, a loop that fills a table on purpose looks the same as a leak. */
export const kept = fromFindings(
  ({ bytesPerCall }) => bytesPerCall !== undefined,
  ({ trend }) => ({
    problem: `Objects from this line outlive their call${trend === 'growing' ? ', and were still piling up at the end' : ''}`,
    conditions: ['they are not meant to stay'],
    whyNoFix: 'the fix belongs where they are held',
  }),
);
