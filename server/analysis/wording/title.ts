import path from 'node:path';
import type { Profile } from '../../model/profile/model';
import { profileLabel } from './labels';

/** What comes before the word by which a person knows a command. */
const PRELUDE = /^(?:(?:sh -c|env|\w+=\S*|rdbg|bundle exec|bundle|(?:ruby[\d.]*|node)(?: --?(?!e )\S+)*) (?!-))+/;
const TEST_FILE = /(?:_test|_spec|^test_\w+)\.rb(?::[\d-]+)?$/;

/** A profile's name where there is little room, such as `main.rb`, `rails server` or `user_test.rb:12`. */
export function profileTitle(profile: Profile, file?: string): string {
  const words = profileLabel(profile, file)
    .replace(/\s+/g, ' ')
    .replace(/(?<= |^)[\w@./-]*\/(?=[\w-]+\.\w+(?::[\d-]+)?(?: |$))|(?<= |^)[\w./-]*bin\//g, '')
    .replace(PRELUDE, '')
    .split(' ');
  const tests = words.filter((word) => TEST_FILE.test(word));
  return tests.length === 1 ? path.basename(tests[0]!) : words.join(' ');
}
