import { NONE, type Profile, type RowTable } from '../profile/model';

/** The debug gem as RubyGems, Bundler's git sources and Ruby's bundled gems install it. */
const DEBUG_GEM = /\/gems\/debug-[^/]+\/(lib\/debug|exe\/rdbg)/;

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
  const isDebuggers = files.map(({ path }) => DEBUG_GEM.test(path));
  const tainted = new Uint8Array(stacks.parent.length);
  stacks.parent.forEach((parent, node) => {
    tainted[node] = Number(tainted[parent] === 1 || isDebuggers[frames[stacks.frame[node]!]!.file] === true);
  });
  const isKept = (_: number, row: number) => rows.stack[row] === NONE || !tainted[rows.stack[row]!];
  const kept: RowTable = {
    process: rows.process.filter(isKept),
    stack: rows.stack.filter(isKept),
    class: rows.class.filter(isKept),
    figures: Object.fromEntries(
      Object.entries(rows.figures).map(([metric, column]) => [metric, column.filter(isKept)]),
    ),
  };
  return { ...profile, rows: kept, warnings: [...profile.warnings, NOTE] };
}
