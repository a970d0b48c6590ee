import * as vscode from 'vscode';
import type { Heat } from '../../server/protocol/annotations';

/** The colour of a figure, inline and in the sidebar. The manifest gives each its default for every kind of theme. */
export function heatColor(heat: Heat): vscode.ThemeColor {
  return new vscode.ThemeColor(`heapline.${heat >= 3 ? 'hot' : heat >= 1 ? 'warm' : 'cool'}Foreground`);
}

export function changeColor(direction: 'gain' | 'regression'): vscode.ThemeColor {
  return new vscode.ThemeColor(`heapline.${direction}Foreground`);
}
