import * as vscode from 'vscode';
import { GO_TO_COMMAND, HotspotsRequest } from '../../../server/protocol/annotations';
import type { SourcePosition } from '../../../server/protocol/source-position';
import type { FeatureContext } from '../../base/context';
import { plainLabel } from '../../base/escape';

const MESSAGE_MS = 5000;

export function register(context: FeatureContext): void {
  const goTo = ({ uri, line }: SourcePosition) => context.openLocation({ uri, line: line + 1 });
  let message: vscode.Disposable | undefined;
  function say(text: string): void {
    message?.dispose();
    message = vscode.window.setStatusBarMessage(plainLabel(text), MESSAGE_MS);
  }

  /** Goes along the ranking from the hotspot under the cursor, and from anywhere else to the hottest. */
  async function step(by: 1 | -1): Promise<void> {
    const hotspots = await context.server.request(HotspotsRequest);
    if (hotspots.length === 0) return say('No line of your code has figures');
    const editor = vscode.window.activeTextEditor;
    const here = hotspots.findIndex(
      ({ position: { uri, line } }) =>
        vscode.Uri.parse(uri).fsPath === editor?.document.uri.fsPath && line === editor.selection.active.line,
    );
    const rank = here < 0 ? 0 : (here + by + hotspots.length) % hotspots.length;
    await goTo(hotspots[rank]!.position);
    say(`Hotspot ${rank + 1} of ${hotspots.length}`);
  }

  context.command(GO_TO_COMMAND, goTo);
  context.command('heapline.nextHotspot', () => step(1));
  context.command('heapline.previousHotspot', () => step(-1));
}
