// Holds the tracker's C to its layers. `node scripts/check-includes.js [folder]`
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** A file may include those of its own folder and of earlier lines. `.` is the entry point. */
const LAYERS = [
  ['base'],
  ['capture'],
  ['sources'],
  ['stacks'],
  ['objects'],
  ['units'],
  ['malloc', 'heap'],
  ['memory'],
  ['tracker'],
  ['probes'],
  ['deep', 'api'],
  ['.'],
];

const root = process.argv[2] ?? 'native/ext/heapline';
const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) => /\.[ch]$/.test(file));
const rankOf = (/** @type {string} */ file) => LAYERS.findIndex((folders) => folders.includes(path.dirname(file)));
/** A module is a source with its header. */
const moduleOf = (/** @type {string} */ file) => file.slice(0, -2);

/** @type {string[]} */
const faults = [];
/** @type {Map<string, Set<string>>} */
const uses = new Map(files.map((file) => [moduleOf(file), new Set()]));

for (const file of files.sort()) {
  if (rankOf(file) < 0) faults.push(`${file} is in no layer. Move it, or add its folder to LAYERS.`);
  const text = readFileSync(path.join(root, file), 'utf8');
  for (const [, opening, target = ''] of text.matchAll(/^\s*#\s*include\s*(["<])(.+?)[">]/gm)) {
    if (!files.includes(target)) {
      if (opening === '"') faults.push(`${file} includes ${target}. Give the path from ${root}.`);
    } else if (path.dirname(target) !== path.dirname(file) && rankOf(target) >= rankOf(file)) {
      faults.push(`${file} includes ${target}, against the layers. Move the work, or pass in what it needs.`);
    } else if (moduleOf(target) !== moduleOf(file)) {
      uses.get(moduleOf(file))?.add(moduleOf(target));
    }
  }
}

/** @type {Set<string>} */
const searched = new Set();

/**
 * @param {string} module
 * @param {string[]} trail
 */
function findCircles(module, trail) {
  if (trail.includes(module)) faults.push(`A circle: ${[...trail.slice(trail.indexOf(module)), module].join(' → ')}.`);
  if (searched.has(module)) return;
  searched.add(module);
  for (const used of uses.get(module) ?? []) findCircles(used, [...trail, module]);
}

for (const module of uses.keys()) findCircles(module, []);
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
