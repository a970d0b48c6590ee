import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { CallNode, ClassNode, ConstantWriteNode, DefNode, ModuleNode, type Node } from '@ruby/prism/src/nodes.js';
import { findUpward } from '../../base/find-upward';
import { APPLICATION } from '../frameworks/rails/conventions';
import { parseRuby } from './parse';
import { readSource } from './source-text';

const TEST_NAME = /^test_.*\.rb$|_(test|spec)\.rb$/;
const DECLARATIONS = /^(require|require_relative|autoload|include|extend|using|private_constant)$/;
const MOST_FOUND = 5;

function isDefinition(node: Node): boolean {
  return node instanceof ClassNode || node instanceof ModuleNode || node instanceof DefNode;
}

function railsRootOf(file: string, top: string): string | undefined {
  const application = findUpward(path.dirname(file), [APPLICATION.signFile], top);
  return application && path.join(application, '../..');
}

function isPartOfRails(file: string, top: string): boolean {
  const root = railsRootOf(file, top);
  return root !== undefined && APPLICATION.loadedFiles.test(path.relative(root, file));
}

/** The commands that run the Rails application to which a file belongs. */
export function commandsUsing(file: string, top: string): { command: string; cwd: string }[] {
  const cwd = railsRootOf(file, top);
  if (!cwd) return [];
  return Object.entries(APPLICATION.commands).flatMap(([sign, command]) =>
    existsSync(path.join(cwd, sign)) ? { command, cwd } : [],
  );
}

/** Whether running a Ruby file would only define things. `top` is the workspace folder. */
export async function isLibraryFile(file: string, text: string, top: string): Promise<boolean> {
  if (!file.endsWith('.rb') || TEST_NAME.test(path.basename(file)) || /autorun|test\/unit/.test(text)) return false;
  if (isPartOfRails(file, top)) return true;
  const statements = (await parseRuby(text)).root.statements.body;
  const isInert = (node: Node) =>
    isDefinition(node) ||
    node instanceof ConstantWriteNode ||
    (node instanceof CallNode && DECLARATIONS.test(node.name));
  return statements.some(isDefinition) && statements.every(isInert);
}

function filesIn(folder: string, recursive: boolean): string[] {
  try {
    return readdirSync(folder, { recursive, encoding: 'utf8' }).map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}

/** From the file's own folder up to `top`. */
function foldersAbove(file: string, top: string): string[] {
  const folder = path.dirname(file);
  return folder.startsWith(`${top}/`) ? [folder, ...foldersAbove(folder, top)] : [folder];
}

/** The tests that are named after a file, those in folders like its own first. */
export function testsOf(file: string, top: string): string[] {
  const base = path.basename(file, '.rb');
  const names = [`${base}_test.rb`, `test_${base}.rb`, `${base}_spec.rb`];
  // RSpec names a request spec after the resource alone.
  const requestSpec = `${base.replace(/_controller$/, '')}_spec.rb`;
  const isNamed = (test: string) =>
    names.includes(path.basename(test)) || (test.includes('/requests/') && path.basename(test) === requestSpec);
  const folders = new Set(path.dirname(file).split('/'));
  const likeness = (test: string) => test.split('/').reduce((sum, name) => sum + (folders.has(name) ? 2 : -1), 0);
  const found = foldersAbove(file, top).flatMap((folder) => [
    ...filesIn(folder, false),
    ...['test', 'spec'].flatMap((name) => filesIn(path.join(folder, name), true)),
  ]);
  return [...new Set(found.filter(isNamed))].sort((a, b) => likeness(b) - likeness(a)).slice(0, MOST_FOUND);
}

/** The scripts beside or above a file that require it. */
export async function scriptsUsing(file: string, top: string): Promise<string[]> {
  const base = path.basename(file, '.rb');
  const scripts: string[] = [];
  for (const other of foldersAbove(file, top).flatMap((folder) => filesIn(folder, false))) {
    if (!other.endsWith('.rb') || other === file || TEST_NAME.test(path.basename(other))) continue;
    const text = readSource(other) ?? '';
    const required = [...text.matchAll(/^\s*require(?:_relative)?[ (]+["'](.+?)["']/gm)];
    const isUser = required.some(([, name]) => path.basename(name!, '.rb') === base);
    if (isUser && !(await isLibraryFile(other, text, top))) scripts.push(other);
  }
  return scripts.slice(0, MOST_FOUND);
}
