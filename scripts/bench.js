// `npm run bench [NAME...]` runs test/bench/NAME.bench.ts; by default the tracker's.
import { readdirSync } from 'node:fs';
import { installGems, installNewestRubyWithGems, installPackages, installSystemPackages, step } from './setup.js';
import { TEST_GEM_PATH } from './test-cache.js';

const known = readdirSync('test/bench').flatMap((file) => /^(.*)\.bench\.ts$/.exec(file)?.[1] ?? []);
const names = process.argv.length > 2 ? process.argv.slice(2) : ['tracker'];
const unknown = names.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

installSystemPackages(['run', 'test', 'bench']);
installPackages();
installGems();
installNewestRubyWithGems();
step(process.execPath, ['scripts/build.js']);
for (const name of names) {
  /** @type {Record<string, string>} */
  const ruby = ['app', 'headline'].includes(name) ? { BENCH_RUBY: process.env.BENCH_RUBY ?? 'newest' } : {};
  step(process.execPath, ['--import', 'tsx', `test/bench/${name}.bench.ts`], { GEM_PATH: TEST_GEM_PATH, ...ruby });
}
