import * as vscode from 'vscode';
import type { UnitKind } from '../../server/model/profile/units';
import type { TreeNode } from '../../server/protocol/tree';
import { changeColor, heatColor } from './heat';

const ICONS: Record<TreeNode['kind'], string> = {
  line: 'flame',
  method: 'symbol-method',
  file: 'symbol-file',
  gem: 'package',
  class: 'symbol-class',
  process: 'server-process',
  unit: 'symbol-event',
  format: 'file',
  phase: 'layers',
  advice: 'lightbulb',
  caller: 'call-incoming',
  folder: 'list-tree',
  more: 'ellipsis',
  gain: 'arrow-down',
  regression: 'arrow-up',
  failure: 'error',
  warning: 'warning',
  note: 'info',
};

const UNIT_ICONS: Record<UnitKind, string> = {
  request: 'globe',
  job: 'gear',
  graphql: 'type-hierarchy',
  test: 'beaker',
  task: 'tools',
  custom: 'symbol-event',
};

const STATES: Record<TreeNode['state'], vscode.TreeItemCollapsibleState> = {
  leaf: vscode.TreeItemCollapsibleState.None,
  collapsed: vscode.TreeItemCollapsibleState.Collapsed,
  expanded: vscode.TreeItemCollapsibleState.Expanded,
};

export function treeItem(node: TreeNode, listsUnits: boolean): vscode.TreeItem {
  const { id, kind, label, description, tooltip, position, subject } = node;
  const item = new vscode.TreeItem(node.brief?.label ?? label, STATES[node.state]);
  item.id = id;
  item.description = node.brief?.description ?? description;
  item.tooltip = tooltip ? new vscode.MarkdownString(tooltip) : undefined;
  item.iconPath = new vscode.ThemeIcon(iconOf(node), iconColor(node));
  item.accessibilityInformation = { label: `${label}, ${description}` };
  if ((kind === 'line' || kind === 'class') && subject) item.contextValue = 'retains';
  if (node.unit) item.contextValue = 'unit';
  if (node.command) {
    item.command = { command: node.command, title: label };
  } else if (node.unit ?? node.phase) {
    const command = listsUnits ? 'heapline.showSelectedUnit' : 'heapline.toggleLoading';
    item.command = { command, title: 'Show its figures' };
  } else if (position) {
    // The arguments of an extension's own command expire with each refresh, so a click on a live tree could miss.
    const selection = new vscode.Range(position.line, 0, position.line, 0);
    const options: vscode.TextDocumentShowOptions = { selection, preserveFocus: true };
    item.command = {
      command: 'vscode.open',
      title: 'Go to line',
      arguments: [vscode.Uri.parse(position.uri), options],
    };
  }
  return item;
}

function iconOf({ kind, library, unit, chosen, command }: TreeNode): string {
  if (command) return 'search';
  if (chosen) return 'eye';
  return unit ? UNIT_ICONS[unit.kind] : library && kind === 'line' ? 'library' : ICONS[kind];
}

function iconColor({ kind, heat }: TreeNode): vscode.ThemeColor | undefined {
  if (kind === 'gain' || kind === 'regression') return changeColor(kind);
  if (kind === 'failure') return new vscode.ThemeColor('list.errorForeground');
  if (kind === 'warning') return new vscode.ThemeColor('list.warningForeground');
  return heatColor(heat ?? 0);
}
