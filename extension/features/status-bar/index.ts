import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';
import { plainLabel } from '../../base/escape';
import { registerViewChoice } from './view-choice';

function createItem(id: string, name: string, priority: number): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Left, priority);
  item.name = name;
  item.command = 'heapline.chooseView';
  return item;
}

export function register(context: FeatureContext): void {
  const totals = createItem('totals', 'Heapline totals', -1);
  const ranking = createItem('ranking', 'Heapline metric and charge', -2);

  function draw(): void {
    const { profile, baseline, charge, metricLabel } = context.view;
    if (!profile) return [totals, ranking].forEach((item) => item.hide());
    // A live profile is never complete, which is no cause for alarm.
    const isAlarming = !profile.complete && !profile.live;
    const icon = isAlarming ? 'warning' : profile.live ? 'pulse' : 'flame';
    const change = baseline?.text ? ` (change: ${baseline.text})` : '';
    totals.text = `$(${icon}) ${plainLabel(profile.text + change)}`;
    totals.tooltip = new vscode.MarkdownString(profile.details);
    totals.backgroundColor = isAlarming ? new vscode.ThemeColor('statusBarItem.warningBackground') : undefined;
    totals.show();
    ranking.text = `$(list-ordered) ${metricLabel}, ${charge}`;
    ranking.tooltip = 'Switch the metric or the charge';
    ranking.show();
  }

  context.own(totals, ranking, context.view.onDidChange(draw));
  registerViewChoice(context);
}
