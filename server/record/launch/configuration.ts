import * as z from 'zod/mini';
import { UserError } from '../../base/user-error';
import { RUNTIME_IDS } from './choose-runtime';

const text = z.optional(z.string('must be a string'));
const flag = z.optional(z.boolean('must be true or false'));
const word = z.pipe(z.union([z.string(), z.number(), z.boolean()], 'must be a string'), z.transform(String));
const words = z.array(word, 'must be an array of strings');
const runtime = z.optional(z.enum(RUNTIME_IDS, 'must be "ruby" or "node"'));
const objectOf = <T extends z.ZodMiniType>(value: T) => z.optional(z.record(z.string(), value, 'must be an object'));

const recording = {
  env: objectOf(z.nullable(word)),
  malloc: flag,
  paused: flag,
  heap: flag,
  heapStrings: flag,
  disableGc: flag,
  deep: flag,
  gcTuning: objectOf(word),
};

const launch = z.object({
  ...recording,
  program: text,
  command: z.optional(z.union([z.string(), words], 'must be a string or an array of strings')),
  args: z.optional(words),
  cwd: text,
  envFile: text,
  useBundler: flag,
  rubyPath: text,
  console: z.optional(
    z.enum(['internalConsole', 'integratedTerminal'], 'must be "internalConsole" or "integratedTerminal"'),
  ),
  runtime,
  retained: flag,
});

const PORT = 'must be a port number';
const attach = z.object({
  captureDir: text,
  port: z.optional(z.int(PORT).check(z.minimum(1, PORT), z.maximum(65535, PORT))),
  pathMappings: objectOf(z.string('must be a string')),
  runtime,
  retained: flag,
});

/** The debugger's own fields serve only to name the run, and are the debugger's to check. */
const theirs = z.optional(z.catch(text, undefined));
const debuggee = z.object({
  ...recording,
  command: theirs,
  program: theirs,
  script: theirs,
  file: theirs,
  cwd: theirs,
});

export type LaunchConfiguration = z.output<typeof launch>;
export type RecordingConfiguration = Pick<LaunchConfiguration, keyof typeof recording>;

function checker<T extends z.ZodMiniType>(schema: T) {
  return (configuration: unknown): z.output<T> => {
    const { data, error } = z.safeParse(schema, configuration);
    if (!error) return data;
    const { path, message } = error.issues[0]!;
    throw new UserError(`In the launch configuration, "${path.join('.')}" ${message}.`, 'Correct it in launch.json.');
  };
}

export const checkLaunch = checker(launch);
export const checkAttach = checker(attach);
export const checkDebuggee = checker(debuggee);
