import * as vscode from 'vscode';
import { WHY_RETAINED_COMMAND, type RetentionParams } from '../../../server/protocol/heap';
import { LeaksRequest, type LeakNotice } from '../../../server/protocol/leaks';
import { coalesced } from '../../base/coalesced';
import type { FeatureContext } from '../../base/context';
import { plainLabel, plainMessage } from '../../base/escape';
import { pickOne } from '../../base/pick-one';

const SHOW_LEAK_COMMAND = 'heapline.showLeak';
const [WHY, GO] = ['Why is this retained?', 'Go to the line'];

/** Tells of each leak once as it is found, and keeps those that stand in the status bar. */
export function registerLeakAlerts(context: FeatureContext): void {
  const { server, view } = context;
  const item = vscode.window.createStatusBarItem('leaks', vscode.StatusBarAlignment.Left, 0);
  item.name = 'Heapline leaks';
  item.command = SHOW_LEAK_COMMAND;
  item.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');
  let told = { profileId: 0, labels: new Set<string>() };

  const standing = async () => (view.profile?.sections.includes('leaks') ? server.request(LeaksRequest) : []);

  async function goTo({ position, subject }: LeakNotice, asksWhy: boolean): Promise<void> {
    if (position) await context.openLocation({ uri: position.uri, line: position.line + 1 });
    if (asksWhy || !position)
      await vscode.commands.executeCommand(WHY_RETAINED_COMMAND, { subject } satisfies RetentionParams);
  }

  async function tell([leak, ...others]: LeakNotice[]): Promise<void> {
    if (!leak) return;
    const more = others.length > 0 ? ` Also at ${others.map(({ label }) => label).join(', ')}.` : '';
    const message = plainMessage(`Possible leak at ${leak.label}: ${leak.growth}.${more}`);
    const choice = await vscode.window.showWarningMessage(message, WHY, ...(leak.position ? [GO] : []));
    // The file may have been edited while the message was up.
    if (choice) await goTo((await standing()).find(({ label }) => label === leak.label) ?? leak, choice === WHY);
  }

  async function draw(): Promise<void> {
    const { id = 0, live } = view.profile ?? {};
    const leaks = await standing();
    if (told.profileId !== id) told = { profileId: id, labels: new Set() };
    const news = leaks.filter(({ label }) => !told.labels.has(label));
    for (const { label } of news) told.labels.add(label);
    // Someone who opens a saved profile is looking already.
    if (live) void context.guard(() => tell(news));

    const [first] = leaks;
    if (!first) return item.hide();
    const what =
      leaks.length > 1 ? `${leaks.length} possible leaks` : `Possible leak: ${first.label.split('/').at(-1)}`;
    item.text = `$(warning) ${plainLabel(what)}`;
    item.tooltip = leaks.map(({ label, text }) => `${label}: ${text}`).join('\n');
    item.show();
  }

  context.own(item, view.onDidChange(coalesced(context, draw)));
  context.command(SHOW_LEAK_COMMAND, async () => {
    const leaks = await standing();
    const choices = leaks.map((leak) => ({ label: leak.label, description: leak.growth, value: leak }));
    const leak = leaks.length > 1 ? await pickOne('Go to a leak', { 'The fastest first': choices }) : leaks[0];
    if (leak) await goTo(leak, false);
  });
}
