import * as advise from './commands/advise';
import * as annotate from './commands/annotate';
import * as check from './commands/check';
import * as diff from './commands/diff';
import * as exporting from './commands/export';
import * as heap from './commands/heap';
import * as host from './commands/host';
import * as lsp from './commands/lsp';
import * as merge from './commands/merge';
import * as report from './commands/report';
import * as run from './commands/run';
import * as watch from './commands/watch';
import { runProgram } from './program';

await runProgram([run, watch, report, annotate, advise, diff, check, merge, exporting, heap, lsp, host]);
