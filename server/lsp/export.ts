import { ExportChoicesRequest, ExportRequest } from '../protocol/export';
import { exportChoices, exportShown } from '../session/export';
import type { FeatureContext } from './context';

export function register(context: FeatureContext): void {
  context.onRequest(ExportChoicesRequest, () => exportChoices(context.session));
  context.onRequest(ExportRequest, ({ format, path }) => exportShown(context.session, format, path).then(() => null));
}
