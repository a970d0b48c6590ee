import { chmodSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'shell-quote';
import { describe, expect, it } from 'vitest';
import { rubyRuntime } from '../../../../server/record/runtimes/ruby';
import { isContainerCommand } from '../../../../server/record/runtimes/ruby/gem-run/container-command';
import { heapline } from '../../../support/cli';
import { requestIn } from '../../../support/running-ruby';
import { scratch } from '../../../support/scratch';

const OURS = '-rheapline/record';
/** In a case, `+` stands for the flag that is added, and `@` for the option that loads the gem. */
const wordsOf = (line: string) =>
  (parse(line.replace(' + ', ' -e RUBYOPT=@ ')) as string[]).map((word) => word.replace('@', OURS));

/** Checks the words that are run for those that were typed. This machine's RUBYOPT is -W1. */
async function check(typed: string, expected: string, files: Record<string, string> = {}) {
  const request = requestIn(scratch(files), {});
  const recording = await rubyRuntime.prepare({ ...request, env: { RUBYOPT: '-W1' }, command: wordsOf(typed) });
  await recording.dispose();
  expect(recording.command).toEqual(wordsOf(expected));
}

describe('a container command', () => {
  it.each([
    'docker run + image ruby a.rb',
    'docker exec + -it -u app web ruby a.rb',
    '/usr/bin/docker container run + --rm image',
    'docker --context run -l exec --tls container exec + web ruby',
    'docker -Dc run -H=exec run + image',
    'docker -c exec compose --profile run -p exec --dry-run run + web ruby',
    'docker-compose -f run --verbose exec + -T web ruby',
    'podman --remote -c run container --log-level exec run + image',
    'podman compose --file=exec run + web',
    'podman-compose --in-pod run exec + web ruby',
    'nerdctl -n run --insecure-registry compose run + web',
    // Another flag's value is not a flag.
    'docker run + --label RUBYOPT=-W0 --name -eRUBYOPT=-W0 -l heapline/record image',
    'docker run + -e MY_RUBYOPT=-W0 -e RUBYOPTS image',
    // The inner command is not read.
    "docker compose run + web sh -c 'RUBYOPT=-W0 bin/rails test'",
    'docker compose run + --rm -T web -e RUBYOPT=-W0',
    'docker run + --rm -it image env RUBYOPT=-W0 ruby -e RUBYOPT',
    'docker run + --init=false -- image -e RUBYOPT=-W0',
    'docker run + image ruby @ a.rb',
    'podman exec + -l ruby -e RUBYOPT',
    // The host's variables are not the container's.
    'env RUBYOPT=-W0 docker compose run + web ruby',
    'env -u docker --chdir run -i -- A=1 docker run + image',
    'sudo -nu docker -g run A=1 --preserve-env=A -- /usr/bin/env - B=2 podman run + image',
  ])('gets one flag: %s', (expected) => check(expected.replace(' + ', ' '), expected));

  it.each([
    ['docker run -e RUBYOPT=-W0 image', "docker run -e 'RUBYOPT=-W0 @' image"],
    ['docker run -e=RUBYOPT=-W0 image', "docker run '-e=RUBYOPT=-W0 @' image"],
    ['docker run -eRUBYOPT=-W0 image', "docker run '-eRUBYOPT=-W0 @' image"],
    ['docker run -ite RUBYOPT=-W0 image', "docker run -ite 'RUBYOPT=-W0 @' image"],
    ['docker exec -iteRUBYOPT= web ruby', 'docker exec -iteRUBYOPT=@ web ruby'],
    ['docker run --rm -h box --env RUBYOPT=-W0 image', "docker run --rm -h box --env 'RUBYOPT=-W0 @' image"],
    ['docker run -e RUBYOPT=@ -e RUBYOPT=-W0 image', "docker run -e RUBYOPT=@ -e 'RUBYOPT=-W0 @' image"],
    ['docker run -e RUBYOPT=@ image', 'docker run -e RUBYOPT=@ image'],
    ['podman run --rmi -l a -e RUBYOPT=-W0 image', "podman run --rmi -l a -e 'RUBYOPT=-W0 @' image"],
    ['podman exec -le RUBYOPT=-W0 ruby', "podman exec -le 'RUBYOPT=-W0 @' ruby"],
    ['docker compose run --no-deps -Te RUBYOPT=-W0 web', "docker compose run --no-deps -Te 'RUBYOPT=-W0 @' web"],
    // A name alone hands on the value that the engine has.
    ['docker run --env=RUBYOPT image', "docker run '--env=RUBYOPT=-W1 @' image"],
    ["podman run -e 'RUBY*' image", "podman run -e 'RUBY*' -e 'RUBYOPT=-W1 @' image"],
    ['env RUBYOPT=-W2 docker run -e RUBYOPT image', "env RUBYOPT=-W2 docker run -e 'RUBYOPT=-W2 @' image"],
    ['env -uRUBYOPT docker run -e RUBYOPT image', 'env -uRUBYOPT docker run -e RUBYOPT=@ image'],
    ['sudo -E docker run -e RUBYOPT image', 'sudo -E docker run -e RUBYOPT=@ image'],
    ['sudo RUBYOPT=-W2 docker run -e RUBYOPT image', "sudo RUBYOPT=-W2 docker run -e 'RUBYOPT=-W2 @' image"],
    [`env -iS 'docker run image "a b"' c`, "env -i docker run + image 'a b' c"],
  ])('keeps the options of %s', (typed, expected) => check(typed, expected));

  it.each([
    'docker build -t run .',
    'docker logs run',
    'docker compose up run',
    'docker compose --profile run up',
    'docker --context exec ps',
    'sudo -u docker ruby run',
    'env -u docker bundle exec rake',
    'ruby docker run',
    'docker run-tests',
    'sudo -u',
  ])('is not %s', (line) => expect(isContainerCommand(wordsOf(line))).toBe(false));
});

describe("a container's RUBYOPT from files", () => {
  const web = (text: string) => `services:\n  web: ${text}\n  worker: { image: x }\n`;
  const LOADS_GEM = web(`{ environment: { RUBYOPT: ${OURS} } }`);
  const KEPT = "-e 'RUBYOPT=-W0 @'";

  // `~` stands for what is added.
  it.each<[string, string, string, Record<string, string>]>([
    ['the service loads the gem', 'docker compose run ~ web', '', { 'compose.yaml': LOADS_GEM }],
    ['another service does', 'docker compose run ~ worker', '+', { 'compose.yaml': LOADS_GEM }],
    ['Compose is not used', 'docker run ~ web', '+', { 'compose.yaml': LOADS_GEM, '.env': `RUBYOPT=${OURS}` }],
    ['another file is named', 'docker compose -f ci.yml run ~ web', '+', { 'compose.yaml': LOADS_GEM }],
    ['the file is named', 'docker-compose --file=a/ci.yml exec ~ web ruby', '', { 'a/ci.yml': LOADS_GEM }],
    ['.env names the file', 'docker compose run ~ web', '', { '.env': 'COMPOSE_FILE=ci.yml', 'ci.yml': LOADS_GEM }],
    ['the file is above', 'env -C a/b docker compose run ~ web', '', { 'a/b/c': '', 'a/compose.yml': LOADS_GEM }],
    ['the file is no YAML', 'docker compose run ~ web', '+', { 'compose.yaml': `[: ${OURS}` }],
    [
      'a later file overrides it',
      'docker compose run ~ web',
      KEPT,
      {
        'compose.yaml': LOADS_GEM,
        'docker-compose.override.yml': web('{ environment: [RUBYOPT=-W0], ports: !reset [] }'),
      },
    ],
    [
      'a later file removes it',
      'docker compose run ~ web',
      '+',
      { 'compose.yaml': LOADS_GEM, 'compose.override.yaml': web('{ environment: !override [A=1] }') },
    ],
    [
      'an anchor and a variable give it',
      'env -i docker compose run ~ web',
      KEPT,
      {
        'compose.yaml': `x-ruby: &ruby { environment: { RUBYOPT: "\${OPTIONS:-${OURS}}" } }\n${web('{ <<: *ruby }')}`,
        '.env': 'OPTIONS=-W0',
      },
    ],
    [
      "the service's env_file gives it",
      'docker compose run ~ web',
      KEPT,
      { 'compose.yaml': web('{ env_file: [{ path: web.env }] }'), 'web.env': 'RUBYOPT="-W0"' },
    ],
    [
      "the service's image loads the gem",
      'docker compose run ~ web',
      KEPT,
      { 'compose.yaml': web('{ build: . }'), Dockerfile: `FROM ruby\nENV A=1 \\\n  RUBYOPT="-W0 ${OURS}"\n` },
    ],
    [
      "Compose's --env-file only fills in variables",
      'docker compose --env-file a run ~ web',
      '+',
      { a: `RUBYOPT=${OURS}` },
    ],
    ['--env-from-file gives it', 'docker compose run ~ --env-from-file a web', KEPT, { a: 'RUBYOPT=-W0' }],
    ['--env-file loads the gem', 'docker run ~ --env-file=a image', '', { a: `RUBYOPT=${OURS}` }],
    [
      'a later --env-file overrides it',
      'docker run ~ --env-file a --env-file b image',
      KEPT,
      { a: `RUBYOPT=${OURS}`, b: `RUBYOPT=-W0\n# RUBYOPT=${OURS}` },
    ],
  ])('when %s', (_, line, added, files) => check(line.replace('~', ''), line.replace('~', added), files));
});

it('hands the engine its words through `heapline run`, with the options before those of the user', async () => {
  const cwd = scratch();
  writeFileSync(path.join(cwd, 'podman'), '#!/bin/sh\nprintf "%s\\n" "$@"\n');
  chmodSync(path.join(cwd, 'podman'), 0o755);
  const inner = "web sh -c 'RUBYOPT=-W0 ruby -e 1'";
  const typed = wordsOf(`env RUBYOPT=-W2 ./podman compose --profile run run --env=RUBYOPT ${inner}`);
  const { stdout, stderr } = await heapline(['run', '--heap', '--', ...typed], { cwd });
  expect(stdout.trimEnd().split('\n')).toEqual(
    wordsOf(`compose --profile run run -e HEAPLINE_RECORD_OPTIONS=heap '--env=RUBYOPT=-W2 @' ${inner}`),
  );
  expect(stderr).toMatch(/Nothing was recorded[^]*must keep RUBYOPT/);
});
