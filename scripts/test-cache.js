import os from 'node:os';
import path from 'node:path';

/** Where the tests keep what they install, so that it outlives a checkout and stays out of the user's gems. */
export const TEST_CACHE = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'heapline-test');

/** The gems of test/gems/Gemfile, built for the Ruby on PATH. A folder named `gems` would confuse memory_profiler. */
export const TEST_GEM_HOME = path.join(TEST_CACHE, 'gem-home');

/** A trailing separator keeps Ruby's default folders on the path. */
export const TEST_GEM_PATH = `${TEST_GEM_HOME}${path.delimiter}${process.env.GEM_PATH ?? ''}`;
