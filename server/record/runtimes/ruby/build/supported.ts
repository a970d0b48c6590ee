import { UserError } from '../../../../base/user-error';

/** What a Ruby says of itself when it asks for a tracker. */
export interface RubyIdentity {
  engine: string;
  version: string;
  executable: string;
}

export function isTooOld(version: string): boolean {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return major * 100 + minor < 301;
}

/** Throws if the tracker cannot work on this Ruby. */
export function checkSupported({ engine, version, executable }: RubyIdentity): void {
  if (engine !== 'ruby') {
    throw new UserError(
      `${executable} is ${engine}, which has no allocation hooks.`,
      'Run the program with CRuby 3.1 or later.',
    );
  }
  const [major = 0, minor = 0, teeny = 0] = version.split('.').map(Number);
  if (isTooOld(version)) {
    throw new UserError(`${executable} is Ruby ${version}, which is too old.`, 'Use Ruby 3.1 or later.');
  }
  if (major === 3 && minor === 2 && teeny < 3) {
    throw new UserError(
      `${executable} is Ruby ${version}, which can crash while allocations are tracked (Ruby bug 19482).`,
      'Use Ruby 3.2.3 or later.',
    );
  }
}
