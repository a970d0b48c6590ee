// Advice on an own method that is called again and again with the same receiver and arguments. It needs a deeper look.
import * as prism from '@ruby/prism/src/nodes.js';
import { groupBy } from '../../../base/group-by';
import { sum } from '../../../base/sum';
import { formatInteger } from '../../../base/text/numbers';
import type { EventCount } from '../../../model/profile/events';
import { callsIn, eventsByMethod, type MethodEvents } from '../../../model/query/method-calls';
import { methodName } from '../../../model/query/methods';
import type { ProfileView } from '../../../model/query/view';
import { spanOf } from '../../../model/source/syntax-tree';
import { CALL_NOUNS } from '../../wording/calls';
import type { Evidence, Sighting } from '../evidence';
import { mainSource, type Source } from '../repeats/loops';
import { memoEdit, parameterNames } from '../repeats/memo-edit';
import { rememberable, type Remembering } from '../repeats/remembering';
import { savingsByMethod, type Saving } from '../repeats/savings';
import type { Finding, Rule, RuleContext } from '../rule';

/** Moving one call out of its loop is the remedy only if that call has this share of the repeats. */
const NEARLY_ALL = 0.9;

/** The rows beneath the repeats, each with its share of what is saved. Only a count of objects is known of a repeat. */
function sightingsOf(method: number, savings: Saving[], evidence: Evidence): Sighting[] {
  const { methods, profile } = evidence.view;
  const { stacks, rows } = profile;
  const byCaller = groupBy(savings, ({ stack, context }) => `${stacks.parent[stack]} ${context}`);
  return [...byCaller.values()].flatMap((some) => {
    const { stack, context } = some[0]!;
    const lines = evidence.calleesOf(stacks.parent[stack]!).filter((node) => methods[stacks.frame[node]!] === method);
    const beneath = lines.flatMap((node) => evidence.under(node)).filter(({ row }) => rows.context![row] === context);
    return evidence.scaledTo(beneath, { objects: sum(some.map(({ objects }) => objects)) });
  });
}

/** A key of several parts is an Array. Each call that is left once the outer repeats are gone must make one. */
function lessKeys(savings: Saving[], { calls, repeats }: MethodEvents): Saving[] {
  return [...groupBy(savings, ({ context }) => context)].flatMap(([context, some]) => {
    const isHere = (it: EventCount) => it.context === context;
    const counts = callsIn({ calls: calls.filter(isHere), repeats: repeats.filter(isHere) });
    const saved = sum(some.map(({ objects }) => objects));
    const keys = counts.distinct + ((counts.calls - counts.distinct) * saved) / counts.repeatedObjects;
    return keys < saved ? some.map((it) => ({ ...it, objects: it.objects * (1 - keys / saved) })) : [];
  });
}

function sourceText({ caller, loop, isInLoopItself, share }: Source, evidence: Evidence): string {
  if (!caller) return '';
  const from = `${share < NEARLY_ALL ? (share > 0.5 ? 'mostly' : 'most often') + ' ' : ''}from`;
  if (!loop) return `, ${from} ${evidence.placeName(caller)}`;
  const inLoop = `the loop at ${evidence.placeName(loop)}`;
  return isInLoopItself ? `, ${from} ${inLoop}` : `, ${from} ${evidence.placeName(caller)} within ${inLoop}`;
}

interface Case extends Remembering {
  /** Undefined where the method is not defined by a `def` of its own. */
  definition?: prism.DefNode;
  /** `request`, `job` and so on. Undefined outside units. */
  noun?: string;
}

function cacheRemedy({ keptOn, definition, noun, runsOutsideUnits }: Case): string {
  const takesNothing = definition && parameterNames(definition)?.length === 0;
  if (keptOn === 'receiver' && takesNothing) return 'remember its result on the object';
  if (!noun || runsOutsideUnits) return 'remember its results by their arguments, in a Hash that ends with the loop';
  if (keptOn === 'receiver')
    return `remember its results by their arguments, in a Hash on the object, which the ${noun} made`;
  const key = takesNothing ? 'receiver' : 'receiver and arguments';
  return `remember its results by ${key}, in a Hash that ends with the ${noun}, and not in a class or a constant`;
}

function fixFor(it: Case, { tree }: RuleContext): Pick<Finding, 'fix' | 'whyNoFix'> {
  const { keptOn, definition, hasChangingArgument, runsOutsideUnits } = it;
  const isKeyed = definition && parameterNames(definition)?.length !== 0;
  if (keptOn === 'request' || (isKeyed && runsOutsideUnits))
    return { whyNoFix: 'you must choose where the Hash lives' };
  if (!definition) return { whyNoFix: 'the method has no `def` of its own' };
  if (hasChangingArgument) return { whyNoFix: 'an argument is changed after the call, so the key must be a copy' };
  return memoEdit(definition, tree);
}

function findingOf(method: number, events: MethodEvents, context: RuleContext): Finding[] {
  const { tree, evidence } = context;
  const { view } = evidence;
  const frame = view.profile.frames[events.frame]!;
  const line = evidence.currentLine(frame.firstLine);
  if (line === undefined) return [];
  const definition = tree
    .startingOn(line)
    .find((it): it is prism.DefNode => it instanceof prism.DefNode && it.name === methodName(frame));
  if (definition && tree.linesOf(definition).some((it) => evidence.isChanged(it))) return [];

  const remembering = rememberable(view).get(method)!;
  const all = savingsByMethod(view).get(method)!;
  const keyParts =
    (definition ? (parameterNames(definition)?.length ?? 2) : 1) + Number(remembering.keptOn === 'request');
  const savings = keyParts > 1 ? lessKeys(all, events) : all;
  if (savings.length === 0) return [];
  const sightings = sightingsOf(method, savings, evidence);

  const unit = evidence.costliestUnit(sightings);
  const isCounted = (it: Pick<EventCount, 'context'>) => !unit || evidence.typicalUnitOf(it.context) === unit.index;
  const counts = callsIn({ calls: events.calls.filter(isCounted), repeats: events.repeats.filter(isCounted) });
  const [calls, distinct] = [counts.calls, counts.distinct].map((it) =>
    Math.max(Math.round(it / (unit?.calls ?? 1)), 1),
  );
  const source = mainSource(view, savings.some(isCounted) ? savings.filter(isCounted) : savings);
  const it: Case = { ...remembering, definition, noun: unit && CALL_NOUNS[unit.unit.kind] };
  const cache = cacheRemedy(it);
  const canMove = source.isInLoopItself && source.share >= NEARLY_ALL && distinct === 1;
  const ways = distinct === 1 ? 'always the same way' : `in only ${formatInteger(distinct!)} distinct ways`;
  return [
    {
      span: definition ? { start: spanOf(definition).start, end: spanOf(definition.nameLoc).end } : { line },
      sightings,
      problem: `\`${methodName(frame)}\` is called ${formatInteger(calls!)} times${it.noun ? ` per ${it.noun}` : ''}, ${ways}${sourceText(source, evidence)}`,
      remedy: canMove ? `Move the call out of the loop, or ${cache}.` : `${cache[0]!.toUpperCase()}${cache.slice(1)}.`,
      conditions: ['nothing that it reads changes between its calls', 'no caller changes its result'],
      repeats: { calls: calls!, distinct: distinct! },
      ...fixFor(it, context),
    },
  ];
}

function methodsIn(view: ProfileView, file: number): [number, MethodEvents][] {
  const all = [...savingsByMethod(view).keys()].map((it): [number, MethodEvents] => [
    it,
    eventsByMethod(view).get(it)!,
  ]);
  return all.filter(([, { frame }]) => view.profile.frames[frame]!.file === file);
}

export const repeatedCall: Rule = {
  concerns: (view, file) => methodsIn(view, file).length > 0,
  find: (context) =>
    methodsIn(context.evidence.view, context.evidence.file).flatMap(([method, events]) =>
      findingOf(method, events, context),
    ),
};
