import { runProgram, type CommandModule } from './program';

/** In the order of `--help`. Each is a chunk of the bundle, so that a command loads only what it imports. */
const COMMANDS = new Map<string, () => Promise<CommandModule>>([
  ['run', () => import('./commands/run')],
  ['request', () => import('./commands/request')],
  ['watch', () => import('./commands/watch')],
  ['report', () => import('./commands/report')],
  ['annotate', () => import('./commands/annotate')],
  ['memory', () => import('./commands/memory')],
  ['advise', () => import('./commands/advise')],
  ['verify', () => import('./commands/verify')],
  ['diff', () => import('./commands/diff')],
  ['check', () => import('./commands/check')],
  ['merge', () => import('./commands/merge')],
  ['export', () => import('./commands/export')],
  ['heap', () => import('./commands/heap')],
  ['lsp', () => import('./commands/lsp')],
  ['host', () => import('./commands/host')],
]);

const named = COMMANDS.get(process.argv[2] ?? '');
await runProgram(await Promise.all((named ? [named] : [...COMMANDS.values()]).map((load) => load())));
