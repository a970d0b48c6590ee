import path from 'node:path';
import { pathBelow } from '../model/query/own-code';
import { commandsUsing, isLibraryFile, scriptsUsing, testsOf } from '../model/source/library-file';
import { WaysToRunRequest } from '../protocol/launch';
import type { FeatureContext } from './context';
import { pathOf } from './workspace';

export function register(context: FeatureContext): void {
  const { workspace } = context;
  context.onRequest(WaysToRunRequest, async ({ uri }) => {
    const [file, text] = [pathOf(uri), workspace.textOf(uri)];
    if (!file || text === undefined) return null;
    const top = workspace.folders.find((folder) => pathBelow(folder, file)) ?? path.dirname(file);
    if (!(await isLibraryFile(file, text, top))) return null;
    return { tests: testsOf(file, top), scripts: await scriptsUsing(file, top), commands: commandsUsing(file, top) };
  });
}
