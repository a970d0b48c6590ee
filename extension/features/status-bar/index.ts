import * as vscode from 'vscode';
import type { Charge } from '../../../server/model/profile/vocabulary';
import type { BaselineSummary } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';
import { plainLabel, shortened } from '../../base/escape';
import { registerViewChoice } from './view-choice';

const LONGEST_TITLE = 24;
const LONGEST_CAUSE = 80;

const CHARGE_WORDS: Record<Charge, string> = { own: '', self: ', libraries apart', total: ', calls included' };

function createItem(id: string, name: string, priority: number): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Left, priority);
  item.name = name;
  item.command = 'heapline.chooseView';
  return item;
}

function changeWords(baseline: BaselineSummary | undefined): string {
  if (!baseline?.text) return baseline?.obstacle ? ' (not comparable)' : '';
  return ` (${baseline.text} since ${baseline.pinned ? 'the baseline' : 'last run'})`;
}

export function register(context: FeatureContext): void {
  const totals = createItem('totals', 'Heapline totals', -1);
  const ranking = createItem('ranking', 'Heapline metric and charge', -3);

  function draw(): void {
    const { profile, baseline, charge, metricLabel } = context.view;
    if (!profile) return [totals, ranking].forEach((item) => item.hide());
    const { failure } = profile;
    // A live profile is never complete, which is no cause for alarm.
    const alarm = failure ? 'error' : !profile.complete && !profile.live ? 'warning' : undefined;
    const news = failure
      ? ` failed with ${shortened(failure.brief, LONGEST_CAUSE)}`
      : `: ${profile.statement}${changeWords(baseline)}`;
    totals.text = `$(${alarm ?? 'flame'}) ${plainLabel(shortened(profile.title, LONGEST_TITLE) + news)}`;
    totals.tooltip = new vscode.MarkdownString(profile.details);
    totals.backgroundColor = alarm && new vscode.ThemeColor(`statusBarItem.${alarm}Background`);
    totals.command = failure ? 'heapline.showFailure' : 'heapline.chooseView';
    totals.show();
    ranking.text = `$(list-ordered) By ${metricLabel.toLowerCase()}${CHARGE_WORDS[charge]}`;
    ranking.tooltip = 'Choose the figure that ranks the lines, and which line an allocation counts for';
    ranking.show();
  }

  context.own(totals, ranking, context.view.onDidChange(draw));
  registerViewChoice(context);
}
