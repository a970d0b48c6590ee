import * as vscode from 'vscode';
import type { Field } from '../../../server/model/profile/fields';
import type { Charge } from '../../../server/model/profile/vocabulary';
import { SetViewRequest } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';
import { pickOne, type Choice } from '../../base/pick-one';

interface View {
  metric?: Field;
  charge?: Charge;
}

const STORAGE_KEY = 'view';

const CHARGES: Record<Charge, string> = {
  own: 'The innermost line of your code, with what libraries allocate for it',
  self: 'The innermost line of any file',
  total: 'Every line on the call stack',
};

/** The commands that switch the metric and the charge. A choice holds for the workspace until its setting changes. */
export function registerViewChoice(context: FeatureContext): void {
  const { view, server } = context;
  const storage = context.extension.workspaceState;
  const chosen = () => storage.get<View>(STORAGE_KEY, {});

  const metrics = (): Choice<View>[] =>
    (view.profile?.metrics ?? []).map(({ metric, label, text }) => ({
      label,
      description: text,
      isCurrent: metric === view.metric,
      value: { metric },
    }));
  const charges = (): Choice<View>[] =>
    Object.entries(CHARGES).map(([charge, description]) => ({
      label: charge,
      description,
      isCurrent: charge === view.charge,
      value: { charge: charge as Charge },
    }));

  async function choose(prompt: string, groups: Record<string, Choice<View>[]>): Promise<void> {
    const choice = await pickOne(prompt, groups);
    if (!choice) return;
    await storage.update(STORAGE_KEY, { ...chosen(), ...choice });
    await server.request(SetViewRequest, choice);
  }

  context.command('heapline.chooseMetric', () => choose('Rank and colour lines by', { Metric: metrics() }));
  context.command('heapline.chooseCharge', () => choose('Charge each allocation to', { Charge: charges() }));
  context.command('heapline.chooseView', () =>
    choose('Switch the metric or the charge', { Metric: metrics(), Charge: charges() }),
  );
  context.own(
    view.onDidChange((before) => {
      const isFirstProfile = view.profile && !before.profile;
      if (isFirstProfile && Object.keys(chosen()).length > 0)
        void context.guard(() => server.request(SetViewRequest, chosen()));
    }),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration('heapline.metric') || event.affectsConfiguration('heapline.charge'))
        void storage.update(STORAGE_KEY, undefined);
    }),
  );
}
