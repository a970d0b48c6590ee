import { known } from '../../../../model/frameworks';
import type { Warning } from '../../../../model/profile/model';

export interface MissingEvidence {
  name: string;
  /** The method whose probe failed. */
  method: string;
  provides: string;
  isForAdvice: boolean;
}

/** `failures` is the text in a capture's header. */
export function parseFailures(failures: string): MissingEvidence[] {
  return [...failures.matchAll(/^(\S+) (\S+)\n/gm)].map(([, name = '', method = '']) => {
    // The name may be unknown here, because the tracker can come from another release of the gem.
    const { provides = name, isForAdvice = false } = known('evidence').find((it) => it.name === name) ?? {};
    return { name, method, provides, isForAdvice };
  });
}

export function missingEvidenceWarning({ method, provides, isForAdvice }: MissingEvidence): Warning {
  return {
    code: 'missing-evidence',
    message:
      `The profile lacks ${provides}. The probe on ${method} is off, because that method is missing or not as ` +
      'Heapline knows it. Objects and bytes are still exact. A newer Heapline may know this release of the library.',
    incomplete: !isForAdvice,
  };
}
