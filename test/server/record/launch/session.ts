import path from 'node:path';
import { readProfile } from '../../../../server/model/profile/file';
import type { Metric } from '../../../../server/model/profile/metrics';
import type { Profile } from '../../../../server/model/profile/model';
import { linesOf } from '../../../../server/model/query/lines';
import { ProfileView } from '../../../../server/model/query/view';
import type { ControlCommand } from '../../../../server/protocol/control-commands';
import * as protocol from '../../../../server/protocol/launch';
import { StateRequest } from '../../../../server/protocol/profile';
import { startServer, type ServerOptions } from '../../../support/lsp';
import { scratch } from '../../../support/scratch';
import { eventually } from './background';

/** The test gems of the Ruby under test come first. */
const [gemHome] = process.env.GEM_PATH!.split(path.delimiter);

/** PATH with the executables of the test gems. */
export const GEM_TOOLS_PATH = [path.join(gemHome, 'bin'), process.env.PATH].join(path.delimiter);

/** A figure of one 1-based line, charged as own code. */
export function figureAt(profile: Profile, name: string, line: number, metric: Metric = 'objects'): number {
  const file = profile.files.findIndex((it) => it.path.endsWith(`/${name}`));
  return linesOf(new ProfileView(profile), file, 'own').find((it) => it.line === line)?.figures[metric] ?? 0;
}

/** A language server, driven as the extension drives it for a run. */
export async function startEditor(folder: string, options: ServerOptions = {}) {
  // No start-up file of the developer's may choose another Ruby.
  const server = await startServer(folder, {
    ...options,
    env: { SHELL: '/bin/sh', ENV: '', PATH: GEM_TOOLS_PATH, ...options.env },
  });
  const profileFolder = path.join(scratch(), 'profiles');
  const events = () => server.received<protocol.RunEvent>(protocol.RunEventNotification);
  const output = () => events().reduce((all, event) => all + (event.kind === 'output' ? event.text : ''), '');
  const begin = (type: typeof protocol.LaunchRequest) => (configuration: object) =>
    server.request(type, { configuration, folder, profileFolder });
  return {
    ...server,
    output,
    prints: (text: string) => eventually(output).toContain(text),
    event: <Kind extends protocol.RunEvent['kind']>(kind: Kind) =>
      server.waitFor<protocol.RunEvent>(protocol.RunEventNotification, (event) => event.kind === kind) as Promise<
        Extract<protocol.RunEvent, { kind: Kind }>
      >,
    launch: begin(protocol.LaunchRequest),
    attach: begin(protocol.AttachRequest),
    recordDebuggee: begin(protocol.RecordDebuggeeRequest),
    stop: () => server.request(protocol.StopRequest),
    send: (command: ControlCommand) => server.request(protocol.ControlRequest, { command }),
    shown: async () => (await server.request(StateRequest)).profile,
    /** The text after a 1-based line. */
    annotation: async (name: string, line: number) =>
      (await server.annotations(name)).find((it) => it.line === line - 1)?.text,
    saved: async (result: Promise<protocol.RunResult>) => readProfile((await result).path!),
  };
}
