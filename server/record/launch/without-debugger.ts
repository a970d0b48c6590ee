import type { Profile } from '../../model/profile/model';
import { changeRows, selectRows } from '../../model/profile/rows';

/** The debug gem as RubyGems, Bundler's git sources and Ruby's bundled gems install it. */
const DEBUG_GEM = /\/gems\/debug-[^/]+\/lib\/debug/;
const RDBG = /\/gems\/debug-[^/]+\/exe\/rdbg$/;

const NOTE = {
  code: 'debugger-left-out',
  message: "The debugger's own allocations, and those of expressions evaluated in it, are left out.",
  incomplete: false,
};

/**
 * Drops every row with the debug gem on its stack. The gem never calls the program: `rdbg` execs a new Ruby, and
 * breakpoints run in hooks on top of the program's frames.
 */
export function withoutDebugger(profile: Profile): Profile {
  const { files, frames, stacks, rows } = profile;
  const passesThrough = (pattern: RegExp) => {
    const matches = files.map(({ path }) => pattern.test(path));
    const found = new Uint8Array(stacks.parent.length);
    stacks.parent.forEach((parent, node) => {
      found[node] = Number(found[parent] === 1 || matches[frames[stacks.frame[node]!]!.file] === true);
    });
    return (stack: number) => found[stack] === 1;
  };
  const [isDebuggers, isLaunchers] = [passesThrough(DEBUG_GEM), passesThrough(RDBG)];
  // All that the launcher does before its exec, such as activating gems, is the debugger's too.
  const launchers = new Set(rows.process.filter((_, row) => isLaunchers(rows.stack[row]!)));
  const kept = changeRows(rows, (table) =>
    selectRows(table, (row) => !isDebuggers(table.stack[row]!) && !launchers.has(table.process[row]!)),
  );
  return { ...profile, rows: kept, warnings: [...profile.warnings, NOTE] };
}
