import * as vscode from 'vscode';
import type { Annotation, Heat } from '../../../server/protocol/annotations';
import { changeColor, heatColor } from '../../base/heat';

const LINE_BACKGROUNDS = new Map<Heat, string | undefined>([
  [1, undefined],
  [2, 'heapline.warmBackground'],
  [3, 'heapline.hotBackground'],
  [4, 'heapline.hotBackground'],
]);

/** Draws annotations: the figures and their change after the line, heat behind it and in the overview ruler. */
export class Painter implements vscode.Disposable {
  private readonly texts = orderedTextTypes();
  private readonly lines = [...LINE_BACKGROUNDS].map(([heat, background]) => ({
    heat,
    type: vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      backgroundColor: background && new vscode.ThemeColor(background),
      overviewRulerColor: heatColor(heat),
      overviewRulerLane: heat >= 3 ? vscode.OverviewRulerLane.Full : vscode.OverviewRulerLane.Right,
    }),
  }));

  paint(editor: vscode.TextEditor, annotations: Annotation[]): void {
    const { document } = editor;
    const placed = annotations
      .filter(({ line }) => line < document.lineCount)
      .map((annotation) => {
        const { end } = document.lineAt(annotation.line).range;
        return { ...annotation, range: new vscode.Range(end, end) };
      });

    const figures = placed.map(({ range, text, heat, stale }) => {
      const emphasis = stale ? { fontStyle: 'italic' } : heat === 4 ? { fontWeight: '600' } : {};
      const after = { contentText: text, color: heatColor(stale ? 0 : heat), margin: '0 0 0 3ch', ...emphasis };
      return { range, renderOptions: { after } };
    });
    const changes = placed.flatMap(({ range, change }) => {
      if (!change) return [];
      const color = changeColor(change.direction);
      const after = { contentText: change.text, color, fontWeight: '600', margin: '0 0 0 2ch' };
      return { range, renderOptions: { after } };
    });
    editor.setDecorations(this.texts.figures, figures);
    editor.setDecorations(this.texts.change, changes);
    for (const { heat, type } of this.lines) {
      const ranges = placed.filter((it) => it.heat === heat && !it.stale).map(({ range }) => range);
      editor.setDecorations(type, ranges);
    }
  }

  dispose(): void {
    for (const type of [...Object.values(this.texts), ...this.lines.map(({ type }) => type)]) type.dispose();
  }
}

/** Texts at one position are drawn in the alphabetical order of their types' keys, where 10 precedes 9. */
function orderedTextTypes(): Record<'figures' | 'change', vscode.TextEditorDecorationType> {
  const first = vscode.window.createTextEditorDecorationType({});
  const second = vscode.window.createTextEditorDecorationType({});
  return first.key < second.key ? { figures: first, change: second } : { figures: second, change: first };
}
