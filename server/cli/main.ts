#!/usr/bin/env node
// The start of `run` counts towards the cost of every profile, so it is bundled alone, in one CommonJS file.
import '../record/launch/inherited-descriptors';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../base/install-paths';
import * as run from './commands/run';
import { runProgram } from './program';

void (process.argv[2] === 'run'
  ? runProgram([run])
  : import(pathToFileURL(packagePath('dist', 'all-commands.mjs')).href));
