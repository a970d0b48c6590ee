// Reading a capture is some thirty loops that each run once, and V8 spends more on compiling them than on running them.
// These settings take a quarter off. From V8 13 a quicker compiler is on, and they are not needed.
const FLAGS = ['concurrent-osr', 'turbo-inlining'];
const LAST_SLOW_V8 = 12;

/** After a shorter run there is too little to read to pay for loading the means. */
const LEAST_RUN_MS = 700;

/** Calls `work` with V8 set for code that runs once. */
export async function asColdCode<T>(work: () => Promise<T>): Promise<T> {
  if (process.uptime() * 1000 < LEAST_RUN_MS || parseInt(process.versions.v8) > LAST_SLOW_V8) return work();
  const { setFlagsFromString } = await import('node:v8');
  for (const flag of FLAGS) setFlagsFromString(`--no-${flag}`);
  try {
    return await work();
  } finally {
    // Bytecode that is saved under other flags would be refused by the next run.
    for (const flag of FLAGS) setFlagsFromString(`--${flag}`);
  }
}
