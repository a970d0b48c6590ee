// `npm test -- quick`: the tests that start no process, and those of the tracker that need no build of their own.
import { defineConfig } from 'vitest/config';
import { DEFAULT_RUBY_ENV, project } from './vitest.config.js';

const include = [
  'test/extension/*.test.ts',
  'test/server/{base,model,session}/**/*.test.ts',
  'test/server/analysis/{compare,flame,leaks}/*.test.ts',
  'test/server/analysis/heap/dominators.test.ts',
  'test/server/lsp/{manual,tree}.test.ts',
  'test/server/record/launch/plan.test.ts',
  'test/server/record/gem/container-command.test.ts',
  'test/server/cli/smoke.test.ts',
  'test/native/{code,control,figures,gc,layers,layout,ownership,processes,stacks}.test.ts',
  'test/native/malloc/figures.test.ts',
  'test/native/units/{calls,cut-calls,missing-evidence,probes}.test.ts',
  'test/native/api/{report,session}.test.ts',
];

const without = ['**/{verify,request,page-trial}.test.ts'];

export default defineConfig(project('quick', include, DEFAULT_RUBY_ENV, { without }));
