import * as vscode from 'vscode';
import type { Annotations, Heat } from '../../../server/protocol/annotations';
import { changeColor, heatColor } from '../../base/heat';

/** An icon in the glyph margin would stop a click there from setting a breakpoint, so the mark is a bar beside it. */
const LINE_STYLES: { heat: Heat; barPx: number; background?: string }[] = [
  { heat: 1, barPx: 1 },
  { heat: 2, barPx: 2, background: 'heapline.warmBackground' },
  { heat: 3, barPx: 3, background: 'heapline.hotBackground' },
  { heat: 4, barPx: 3, background: 'heapline.hotBackground' },
];

/** Draws a line's change, its figures and its calls after it, and its heat at the gutter, behind it and in the ruler. */
export class Painter implements vscode.Disposable {
  private readonly texts = orderedTextTypes();
  private readonly lines = LINE_STYLES.map(({ heat, barPx, background }) => ({
    heat,
    type: vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      backgroundColor: background && new vscode.ThemeColor(background),
      borderStyle: 'solid',
      borderWidth: `0 0 0 ${barPx}px`,
      borderColor: heatColor(heat),
      overviewRulerColor: heatColor(heat),
      overviewRulerLane: heat >= 3 ? vscode.OverviewRulerLane.Full : vscode.OverviewRulerLane.Right,
    }),
  }));

  paint(editor: vscode.TextEditor, { annotations, calls }: Annotations): void {
    const { document } = editor;
    const exists = ({ line }: { line: number }) => line < document.lineCount;
    const endOf = (line: number) => new vscode.Range(document.lineAt(line).range.end, document.lineAt(line).range.end);
    const after = (line: number, contentText: string, style: vscode.ThemableDecorationAttachmentRenderOptions) => ({
      range: endOf(line),
      renderOptions: { after: { contentText, margin: '0 0 0 2ch', ...style } },
    });
    const dwarfed = new Set(calls.filter(({ dwarfsOwn }) => dwarfsOwn).map(({ line }) => line));
    const placed = annotations.filter((it) => exists(it) && (it.heat > 0 || it.change || !dwarfed.has(it.line)));

    const changes = placed.flatMap(({ line, change }) =>
      change
        ? after(
            line,
            change.text,
            change.isOffset ? { color: heatColor(0) } : { color: changeColor(change.direction), fontWeight: '600' },
          )
        : [],
    );
    const figures = placed.map(({ line, text, heat, stale }) => {
      const emphasis = stale ? { fontStyle: 'italic' } : heat === 4 ? { fontWeight: '600' } : {};
      return after(line, text, { color: heatColor(heat), ...emphasis });
    });
    const callStyle = { color: new vscode.ThemeColor('heapline.callsForeground'), fontStyle: 'italic' };
    editor.setDecorations(this.texts.change, changes);
    editor.setDecorations(this.texts.figures, figures);
    editor.setDecorations(
      this.texts.calls,
      calls.filter(exists).map(({ line, text }) => after(line, text, callStyle)),
    );
    for (const { heat, type } of this.lines) {
      const ranges = placed.filter((it) => it.heat === heat).map(({ line }) => endOf(line));
      editor.setDecorations(type, ranges);
    }
  }

  dispose(): void {
    for (const type of [...Object.values(this.texts), ...this.lines.map(({ type }) => type)]) type.dispose();
  }
}

/** Texts at one position are drawn in the alphabetical order of their types' keys, where 10 precedes 9. */
function orderedTextTypes(): Record<'change' | 'figures' | 'calls', vscode.TextEditorDecorationType> {
  const types = Array.from({ length: 3 }, () => vscode.window.createTextEditorDecorationType({}));
  const [change, figures, calls] = types.sort((a, b) => (a.key < b.key ? -1 : 1));
  return { change: change!, figures: figures!, calls: calls! };
}
