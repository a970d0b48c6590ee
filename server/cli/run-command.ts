// The start of `run` counts towards the cost of every profile, so it is bundled alone, in one CommonJS file.
import * as run from './commands/run';
import { runProgram } from './program';

void runProgram([run]);
