// `npm run generate`: writes what the tracker and the gem need of server/model/frameworks/. The files are committed,
// because the gem is built without Node.js. With `--check` it only says whether they are up to date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { known } from '../server/model/frameworks';
import type { Action } from '../server/model/frameworks/actions';
import type { Probe } from '../server/model/frameworks/framework';
import { TEMPLATE_METHOD } from '../server/model/frameworks/rails/conventions';
import type { Read } from '../server/model/frameworks/reads';

const NOTICE = 'Generated from server/model/frameworks/ by `npm run generate`. Make changes there.';

const text = (value: string) => `HL_TEXT(${JSON.stringify(value)})`;
const snakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** A C initializer. Members that are zero are left out. */
function structure(members: Record<string, string | number | boolean | undefined>): string {
  const given = Object.entries(members).filter(([, value]) => value);
  return `{${given.map(([name, value]) => `.${snakeCase(name)} = ${value}`).join(', ')}}`;
}

function list(type: string, name: string, items: string[], plural = `${name}s`): string {
  const count = `const size_t ${name}_count = HL_COUNT_OF(${plural});`;
  return `const ${type} ${plural}[] = {\n${items.map((item) => `    ${item},\n`).join('')}};\n${count}\n`;
}

function knownLoaders(): string {
  const roles = { loads: 'HL_LOADS', launches: 'HL_LAUNCHES', isProgram: 'HL_IS_IN_PROGRAM' };
  const items = known('loaders').map(
    ({ file, method = '', role }) => `{${text(file)}, ${text(method)}, ${roles[role]}}`,
  );
  return `/* ${NOTICE} */\n#include "stacks/loaders.h"\n\n${list('hl_loader', 'hl_loader', items)}`;
}

/** The variables of one file's reads. Each distinct read has one. */
class Reads {
  private readonly names = new Map<string, string>();

  addressOf(read: Read | undefined): string | undefined {
    if (!read) return undefined;
    const operands = read.operands.map((operand) => this.addressOf(operand) ?? 'NULL');
    const initializer = structure({
      step: `HL_${read.step}`,
      text: read.text !== undefined && text(read.text),
      number: read.number,
      operandCount: operands.length,
      operands: operands.length > 0 && `(hl_read *const[]){${operands.join(', ')}}`,
    });
    if (!this.names.has(initializer)) this.names.set(initializer, `read_${this.names.size}`);
    return `&${this.names.get(initializer)}`;
  }

  addressesOf(reads: Record<string, Read | undefined>) {
    return Object.fromEntries(Object.entries(reads).map(([name, read]) => [name, this.addressOf(read)]));
  }

  get definitions(): string {
    return [...this.names].map(([initializer, name]) => `static hl_read ${name} = ${initializer};\n`).join('');
  }
}

function knownProbes(): string {
  const reads = new Reads();
  const actionOf = ({ verb, kind, isNameProvisional, hasParts, ...parts }: Action, isAtReturn: boolean) =>
    structure({
      verb: `HL_${verb}`,
      isAtReturn,
      kind: kind && `HL_${kind.toUpperCase()}`,
      isNameProvisional,
      hasParts,
      ...reads.addressesOf(parts),
    });

  const probeOf = ({ method, isOptional, isRackApp, atCall = [], atReturn = [] }: Probe, evidence: number) => {
    const [, module = '', separator, name] = /^([\w:]+)([#.])(.+)$/.exec(method)!;
    const actions = [...atCall.map((it) => actionOf(it, false)), ...atReturn.map((it) => actionOf(it, true))];
    return structure({
      module: text(module),
      method: JSON.stringify(name),
      isSingleton: separator === '.',
      evidence,
      isOptional,
      isRackApp,
      actionCount: actions.length,
      actions: actions.length > 0 && `(const hl_action[]){${actions.map((it) => `\n        ${it}`).join(',')}}`,
    });
  };

  const probes = known('evidence').flatMap((evidence, at) => evidence.probes.map((probe) => probeOf(probe, at)));
  const evidences = known('evidence').map(({ name, expectedAfter = '', isForDeep }) =>
    structure({ name: JSON.stringify(name), expectedAfter: text(expectedAfter), isForDeep }),
  );
  return [
    `/* ${NOTICE} */\n#include "probes/probe.h"\n`,
    reads.definitions,
    list('hl_evidence', 'hl_evidence', evidences),
    list('hl_probe', 'hl_probe', probes),
  ].join('\n');
}

function knownConduct(): string {
  const reads = new Reads();
  const methods = known('methods').map(({ owner, names, conduct, ...parts }) =>
    structure({
      owner: text(owner),
      names: names && JSON.stringify(` ${names.join(' ')} `),
      conduct: `HL_${snakeCase(conduct).toUpperCase()}`,
      ...reads.addressesOf(parts),
    }),
  );
  // The tracker keeps a method's entry in one byte.
  if (methods.length > 255) throw new Error('There are too many entries of known methods.');
  const classes = known('classes').map(({ name, ...parts }) =>
    structure({ name: text(name), ...reads.addressesOf(parts) }),
  );
  return [
    `/* ${NOTICE} */\n#include "deep/known.h"\n`,
    reads.definitions,
    list('hl_known_method', 'hl_known_method', methods),
    list('hl_known_class', 'hl_known_class', classes, 'hl_known_classes'),
  ].join('\n');
}

function gemConstants(): string {
  const pattern = TEMPLATE_METHOD.source.replace(/^\^/, '\\A').replace(/\$$/, '\\z');
  return `# frozen_string_literal: true

# ${NOTICE}
module Heapline
  # The method into which Rails compiles a template.
  TEMPLATE_METHOD = /${pattern}/
  private_constant :TEMPLATE_METHOD
end
`;
}

const FILES = {
  'native/ext/heapline/stacks/known_loaders.c': knownLoaders(),
  'native/ext/heapline/probes/known_probes.c': knownProbes(),
  'native/ext/heapline/deep/known.c': knownConduct(),
  'native/lib/heapline/api/frameworks.rb': gemConstants(),
};

for (const [name, content] of Object.entries(FILES)) {
  const file = new URL(`../${name}`, import.meta.url);
  if (existsSync(file) && readFileSync(file, 'utf8') === content) continue;
  if (process.argv.includes('--check')) {
    console.error(`${name} is out of date. Run \`npm run generate\`.`);
    process.exitCode = 1;
  } else {
    writeFileSync(file, content);
  }
}
