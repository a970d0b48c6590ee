// What a unit's row and lens say has changed.
import { changeSinceEdit } from '../analysis/compare/since-edit';
import { hasChanged } from '../analysis/compare/verdict';
import { editChangeText, unitChangeText } from '../analysis/compare/verdict-words';
import type { Unit } from '../model/profile/units';
import type { Session } from '../session/session';

/** Since an edit that the running program loaded, or else since the baseline. Empty where nothing is worth saying. */
export function unitChange(session: Session, unit: Unit): string {
  const edit = changeSinceEdit(session.requireProfile().view, unit);
  if (edit) return session.hasOtherOutput ? 'a response differs since the edit' : editChangeText(edit);
  const verdict = session.judged?.verdict.units.find(({ after }) => after === unit);
  const isNews = verdict && (verdict.newFailure || hasChanged(verdict));
  return isNews ? unitChangeText(verdict) : '';
}
