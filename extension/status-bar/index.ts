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
    const icon = !profile.complete ? 'warning' : profile.live ? 'pulse' : 'flame';
    const change = baseline?.text ? ` (${baseline.text})` : '';
    const totals = plainLabel(profile.text + change);
    item.text = `$(${icon}) ${totals} $(list-ordered) ${metricLabel}, ${charge}`;
    item.accessibilityInformation = { label: `Heapline: ${totals}. By ${metricLabel}, charge ${charge}.` };
    item.tooltip = new vscode.MarkdownString(`${profile.details}\n\nClick to switch the metric or the charge.`);
    item.backgroundColor = profile.complete ? undefined : new vscode.ThemeColor('statusBarItem.warningBackground');
    item.show();
  }

  context.own(item, context.view.onDidChange(draw));
  registerViewChoice(context);
}
