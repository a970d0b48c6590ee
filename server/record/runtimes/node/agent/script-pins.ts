import { readFileSync } from 'node:fs';
import Module from 'node:module';
import type { OwnInspector } from './own-inspector';

/**
 * The time allowed for keeping scripts alive, each of which takes a walk of the heap. A module with exports usually
 * stays alive by itself, so such modules are given up on sooner.
 */
const BUDGET_MS = { exporting: 100, other: 1000 };
const GROUP = 'heapline';

/** Runs in the inspector, on an array of all functions. A module's wrapper takes exports, require and three more. */
const KEEP_WRAPPERS = `function (kept) {
  for (const it of this) if (Object.getOwnPropertyDescriptor(it, 'length')?.value === 5) kept.add(it);
}`;

interface Remote {
  objectId: string;
}

/**
 * V8 looks a function's file and line up when the profile is read, and finds none once the script is collected. That
 * happens to a CommonJS module that has run and left no function behind, such as a plain script. Node never hands out
 * the function that wraps a module, so it is found in the heap, between being compiled and being called.
 */
export function pinScripts(inspector: OwnInspector): void {
  const evaluate = (expression: string, objectGroup?: string) =>
    inspector.ask<{ result: Remote }>('Runtime.evaluate', { expression, objectGroup }).result.objectId;
  const kept = evaluate('new Set()');
  let spentMs = 0;

  const pin = (module: Module) => {
    if (spentMs > BUDGET_MS.other) return;
    const mayNeedNone = module.id !== '.' && /\bexports?\b/.test(readFileSync(module.filename, 'latin1'));
    if (mayNeedNone && spentMs > BUDGET_MS.exporting) return;
    const before = process.cpuUsage();
    const query = { prototypeObjectId: evaluate('Function.prototype', GROUP), objectGroup: GROUP };
    const { objectId } = inspector.ask<{ objects: Remote }>('Runtime.queryObjects', query).objects;
    const call = { objectId, functionDeclaration: KEEP_WRAPPERS, arguments: [{ objectId: kept }], objectGroup: GROUP };
    inspector.ask('Runtime.callFunctionOn', call);
    inspector.ask('Runtime.releaseObjectGroup', { objectGroup: GROUP });
    spentMs += process.cpuUsage(before).user / 1000;
  };
  beforeOwnModuleRuns((module) => {
    try {
      pin(module);
    } catch {
      // The profile reports any bytes that are left without a file.
    }
  });
}

function plainProperty(owner: object, name: string, value: unknown): void {
  Object.defineProperty(owner, name, { value, writable: true, enumerable: true, configurable: true });
}

/**
 * Node sets `paths` as it starts to load a module, and reads `exports` once, just before it calls the wrapper.
 * Wrapping `_compile` instead would change the program's stack traces.
 */
function beforeOwnModuleRuns(callback: (module: Module) => void): void {
  Object.defineProperty(Module.prototype, 'paths', {
    configurable: true,
    set(this: Module, paths: unknown) {
      plainProperty(this, 'paths', paths);
      const { exports, filename } = this;
      if (typeof filename !== 'string' || filename.includes('/node_modules/')) return;
      Object.defineProperty(this, 'exports', {
        set: (value) => plainProperty(this, 'exports', value),
        get: () => {
          plainProperty(this, 'exports', exports);
          callback(this);
          return exports;
        },
      });
    },
  });
}
