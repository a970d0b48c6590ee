import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { FIELD_NAMES } from '../../server/model/profile/fields';
import { CHARGES } from '../../server/model/profile/vocabulary';
import { DEFAULT_SETTINGS } from '../../server/protocol/settings';

interface Setting {
  default: unknown;
  enum?: string[];
  description?: string;
  markdownDescription?: string;
}

const { contributes } = manifest;
const settings: Record<string, Setting> = Object.assign({}, ...contributes.configuration.map((it) => it.properties));

test("the settings' defaults are the server's", () => {
  const flatten = (name: string, value: unknown): [string, unknown][] =>
    name in settings || typeof value !== 'object'
      ? [[name, value]]
      : Object.entries(value!).flatMap(([key, inner]) => flatten(`${name}.${key}`, inner));
  const defaults = flatten('heapline', DEFAULT_SETTINGS);
  expect(defaults.map(([name]) => [name, settings[name]?.default])).toEqual(defaults);
});

test('the settings offer every metric and charge', () => {
  expect(settings['heapline.metric'].enum).toEqual(FIELD_NAMES);
  expect(settings['heapline.charge'].enum).toEqual(CHARGES);
});

test('every setting is described, and listed in the manual with every command and colour', () => {
  const manual = readFileSync('docs/settings.md', 'utf8');
  const undescribed = Object.entries(settings).filter(([, it]) => !it.description && !it.markdownDescription);
  expect(undescribed).toEqual([]);
  const names = [
    ...Object.keys(settings),
    ...contributes.colors.map(({ id }) => id),
    ...contributes.commands.map(({ command }) => command),
  ];
  const hidden = contributes.menus.commandPalette.filter(({ when }) => when === 'false').map((it) => it.command);
  expect(names.filter((name) => !hidden.includes(name) && !manual.includes(`\`${name}\``))).toEqual([]);
});

test('menus and links name declared commands', () => {
  const declared = contributes.commands.map(({ command }) => command);
  const named = [
    ...Object.values(contributes.menus).flatMap((items) => items.map(({ command }) => command)),
    ...(JSON.stringify(contributes).match(/(?<=\(command:)heapline\.\w+(?=\))/g) ?? []),
  ];
  expect(named.filter((command) => !declared.includes(command))).toEqual([]);
});

test('every file that the manifest names is packed', () => {
  const named = JSON.stringify([manifest.icon, contributes]).match(/media\/[\w/.-]+/g)!;
  const isPacked = (file: string) => existsSync(file) && manifest.files.some((entry) => file.startsWith(entry));
  expect(named.filter((file) => !isPacked(file))).toEqual([]);
});
