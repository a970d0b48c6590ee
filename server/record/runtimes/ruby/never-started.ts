import { UserError } from '../../../base/user-error';

export const KEEP_RUBYOPT =
  'Give a command that keeps RUBYOPT, which ssh, sudo and `env -i` do not. For a script that starts a container, ' +
  'install the gem there and set RUBYOPT=-rheapline/record.';

/** No Ruby reported to a run. The launcher, which knows how the command ended, may have a better explanation. */
export class RubyNeverStarted extends UserError {
  constructor(command: string[]) {
    super(`Nothing was recorded: \`${command.join(' ')}\` never started Ruby with the tracker.`, KEEP_RUBYOPT);
  }
}
