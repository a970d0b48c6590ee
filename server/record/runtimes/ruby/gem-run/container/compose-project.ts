// What a Compose project's files say of one service's RUBYOPT. `extends` and `include` are not followed.
import path from 'node:path';
import { parse as parseEnvFile } from 'dotenv';
import { DEFAULT_SCHEMA, load, Type } from 'js-yaml';
import * as z from 'zod/mini';
import type { Environment } from '../../../../../base/executable';
import { findUpward } from '../../../../../base/find-upward';
import { readSource } from '../../../../../model/source/source-text';
import { valuesOf } from './flags';
import type { ContainerCommand } from './parse';

const FILE_NAMES = ['compose.yaml', 'compose.yml', 'docker-compose.yml', 'docker-compose.yaml'];
const OVERRIDE_NAMES = ['compose', 'docker-compose'].flatMap((name) => [
  `${name}.override.yml`,
  `${name}.override.yaml`,
]);

/** Compose's own tags change how files are merged. A service with one on a setting that is read here is not understood. */
const SCHEMA = DEFAULT_SCHEMA.extend(
  (['scalar', 'sequence', 'mapping'] as const).flatMap((kind) =>
    ['!reset', '!override'].map((tag) => new Type(tag, { kind, construct: () => Symbol(tag) })),
  ),
);

const serviceShape = z.partial(
  z.object({
    environment: z.union([z.array(z.string()), z.record(z.string(), z.unknown())]),
    env_file: z.union([z.string(), z.array(z.union([z.string(), z.object({ path: z.string() })]))]),
    build: z.union([z.string(), z.partial(z.object({ context: z.string(), dockerfile: z.string() }))]),
  }),
);
type Service = z.infer<typeof serviceShape>;

function readEnvFiles(folder: string, names: string[]): Environment {
  return Object.assign({}, ...names.map((name) => parseEnvFile(readSource(path.resolve(folder, name)) ?? '')));
}

/** The nearest file of a usual name, and the one beside it that overrides it. */
function defaultFiles(folder: string): string[] {
  const main = findUpward(folder, FILE_NAMES);
  if (!main) return [];
  const override = findUpward(path.dirname(main), OVERRIDE_NAMES, path.dirname(main));
  return override ? [main, override] : [main];
}

function definitionsOf(service: string, files: string[]): Service[] {
  try {
    return files.map((file) => {
      const project = load(readSource(file) ?? '', { schema: SCHEMA }) as { services?: Record<string, unknown> };
      return z.parse(serviceShape, project.services?.[service] ?? {});
    });
  } catch {
    // If a file has a fault, Compose will report it. Otherwise the gem is loaded as if the service had no RUBYOPT.
    return [];
  }
}

/** The service that a Compose command names. */
export class ComposeService {
  /** What `${NAME}` stands for in the project's files. */
  readonly variables: Environment;
  private readonly folder: string;
  /** One for each file. A later one overrides an earlier. */
  private readonly definitions: Service[];

  constructor({ cwd, env, composeFlags = [], target = '' }: ContainerCommand) {
    const chosenFolder = valuesOf(composeFlags, '--project-directory', '--workdir').at(-1);
    const envFiles = valuesOf(composeFlags, '--env-file');
    const variablesIn = (folder: string) => ({
      ...(envFiles.length > 0 ? readEnvFiles(cwd, envFiles) : readEnvFiles(folder, ['.env'])),
      ...env,
    });
    const start = path.resolve(cwd, chosenFolder ?? '');
    const flagged = valuesOf(composeFlags, '-f', '--file');
    const named = flagged.length > 0 ? flagged : variablesIn(start).COMPOSE_FILE?.split(path.delimiter);
    const files = named?.map((name) => path.resolve(cwd, name)) ?? defaultFiles(start);
    this.folder = chosenFolder === undefined && files[0] ? path.dirname(files[0]) : start;
    this.variables = variablesIn(this.folder);
    this.definitions = definitionsOf(target, files);
  }

  /** From its `environment`, or else from its `env_file`. */
  rubyOpt(): string | undefined {
    const envFiles = this.definitions.flatMap(({ env_file: files = [] }) =>
      [files].flat().map((file) => this.interpolate(typeof file === 'string' ? file : file.path)),
    );
    const entries = this.definitions.flatMap(({ environment = [] }): unknown[][] =>
      Array.isArray(environment) ? environment.map((entry) => entry.split(/=(.*)/s)) : Object.entries(environment),
    );
    const entry = entries.findLast(([name]) => name === 'RUBYOPT');
    const value = entry ? entry[1] : readEnvFiles(this.folder, envFiles).RUBYOPT;
    // A name without a value hands on the project's.
    return typeof value === 'string' ? this.interpolate(value) : entry && this.variables.RUBYOPT;
  }

  /** From the last line of its Dockerfile that sets it. */
  imageRubyOpt(): string | undefined {
    const build = this.definitions.findLast((definition) => definition.build)?.build;
    if (!build) return undefined;
    const { context = '', dockerfile = 'Dockerfile' } = typeof build === 'string' ? { context: build } : build;
    const text = readSource(path.resolve(this.folder, context, dockerfile))?.replace(/\\\s*\n/g, ' ') ?? '';
    const settings = text.matchAll(/^\s*ENV\s+(?:RUBYOPT\s+(.+)|(?:.*\s)?RUBYOPT=("[^"]*"|'[^']*'|\S*))/gim);
    const [, wholeLine, assigned] = [...settings].at(-1) ?? [];
    return (wholeLine ?? assigned)?.trim().replace(/^(['"])(.*)\1$/, '$2');
  }

  /** Fills in `$NAME`, `${NAME}`, `${NAME-default}` and `${NAME:-default}`. Other forms stay as they are. */
  private interpolate(text: string): string {
    return text.replace(/\$\$|\$(\w+)|\$\{(\w+)(?:(:?)-([^${}]*))?\}/g, (all, bare, braced, colon, fallback = '') => {
      if (all === '$$') return all;
      const value = this.variables[bare ?? braced];
      return value === undefined || (colon && value === '') ? fallback : value;
    });
  }
}
