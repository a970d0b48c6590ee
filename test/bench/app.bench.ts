// A large Rails app on the newest Ruby with YJIT: its pages beside the floor and the peers, and its whole test suite.
import { measurePages } from './app-pages';
import { measureSuite } from './app-suite';
import { PAGES, TESTS } from './app-under-test';
import { RUBY_VERSION } from './bench-gems';

console.log(`Ruby ${RUBY_VERSION} with YJIT\n`);
if (PAGES.length > 0) await measurePages();
if (TESTS.length > 0) await measureSuite();
