import type { core } from 'zod/mini';

/** Options for zod's `safeParse`. Without them it describes each of millions of wrong entries, and runs out of memory. */
export const FIRST_ISSUE = { abortEarly: true } as core.ParseContext<core.$ZodIssue>;
