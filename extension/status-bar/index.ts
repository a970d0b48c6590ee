import * as vscode from 'vscode';
import type { FeatureContext } from '../context';
import { plainLabel } from '../text/escape';
import { registerViewChoice } from './view-choice';

export function register(context: FeatureContext): void {
  const item = vscode.window.createStatusBarItem('heapline.totals', vscode.StatusBarAlignment.Left);
  item.name = 'Heapline totals';
  item.command = 'heapline.chooseView';

  function draw(): void {
    const { profile, baseline, charge, metricLabel } = context.view;
    if (!profile) return item.hide();
    // A live profile is never complete, which is no cause for alarm.
    const isAlarming = !profile.complete && !profile.live;
    const icon = isAlarming ? 'warning' : profile.live ? 'pulse' : 'flame';
    const change = baseline?.text ? ` (${baseline.text})` : '';
    const totals = plainLabel(profile.text + change);
    item.text = `$(${icon}) ${totals} $(list-ordered) ${metricLabel}, ${charge}`;
    item.accessibilityInformation = { label: `Heapline: ${totals}. By ${metricLabel}, charge ${charge}.` };
    item.tooltip = new vscode.MarkdownString(`${profile.details}\n\nClick to switch the metric or the charge.`);
    item.backgroundColor = isAlarming ? new vscode.ThemeColor('statusBarItem.warningBackground') : undefined;
    item.show();
  }

  context.own(item, context.view.onDidChange(draw));
  registerViewChoice(context);
}
