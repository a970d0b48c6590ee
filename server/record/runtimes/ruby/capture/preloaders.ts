import path from 'node:path';
import type { Profile, Warning } from '../../../../model/profile/model';

/** A tool whose command only passes its arguments to a server that has the code loaded already. */
interface Preloader {
  name: string;
  /** The method in which the command hands its work over. */
  client: string;
  /**
   * The method that does the work. It appears in the profile if the run started the server itself, or worked without
   * one.
   */
  worker: string;
  /**
   * An executable that only ever acts as the client. A run that is paused throughout has no frames, so this is the only
   * way to recognize the client there.
   */
  executable?: string;
  remedy: string;
}

const PRELOADERS: Preloader[] = [
  {
    name: 'Spring',
    client: 'Spring::Client::Run#run_command',
    worker: 'Spring::Application#serve',
    executable: 'spring',
    remedy: 'Run the command without `spring`, as in `bin/rails test`.',
  },
  {
    name: 'DRb',
    client: 'RSpec::Core::DRbRunner#run',
    worker: 'RSpec::Core::Runner#run',
    remedy: 'Run RSpec with --no-drb.',
  },
  {
    name: 'RuboCop',
    client: 'RuboCop::Server::ClientCommand::Exec#run',
    worker: 'RuboCop::Server::ServerCommand::Exec#run',
    remedy: 'Run RuboCop with --no-server.',
  },
];

const METHODS = new Set(PRELOADERS.flatMap(({ client, worker }) => [client, worker]));

/** Adds a warning if the profile shows a preloader's client but not the work that the client asked for. */
export function withPreloaderWarnings(profile: Profile): Profile {
  const seen = new Set<string>();
  for (const { method } of profile.frames) if (METHODS.has(method)) seen.add(method);
  const { rows, processes } = profile;
  const ranAlone = (executable?: string) =>
    rows.stack.length === 0 && processes.length === 1 && path.basename(processes[0]!.title) === executable;

  const warnings = PRELOADERS.filter(
    ({ client, worker, executable }) => (seen.has(client) || ranAlone(executable)) && !seen.has(worker),
  ).map(({ name, remedy }): Warning => ({
    code: 'work-elsewhere',
    message: `The work was not recorded: the command handed it to a ${name} server, and this is only the client. ${remedy}`,
    incomplete: true,
  }));
  return warnings.length > 0 ? { ...profile, warnings: [...profile.warnings, ...warnings] } : profile;
}
