// The names by which a profile is asked. The protocol and the command line need them without the code that answers.

export const CHARGES = ['own', 'self', 'total'] as const;

/** Which line of its stack an allocation counts against: the innermost own one, the innermost, or each of them. */
export type Charge = (typeof CHARGES)[number];

export const KEYS = ['line', 'file', 'gem', 'class', 'method', 'process', 'unit', 'phase', 'format', 'field'] as const;

export type Key = (typeof KEYS)[number];
