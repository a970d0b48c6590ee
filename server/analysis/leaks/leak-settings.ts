import type { GrowthRule } from './growth';
import type { Measure } from './live-counts';

export interface LeakSettings extends GrowthRule {
  intervalSeconds: number;
}

export const DEFAULT_LEAK_SETTINGS: LeakSettings = { threshold: 1000, increases: 10, intervalSeconds: 1 };

/** One setting serves both measures: so many objects, or as many kB. */
export function thresholdOf({ threshold }: GrowthRule, measure: Measure): number {
  return measure === 'objects' ? threshold : threshold * 1000;
}

/** The `heapline.leaks` settings. An editor passes on whatever was typed, so a bad value gives way to the default. */
export function leakSettingsFrom(given: Partial<Record<keyof LeakSettings, unknown>> | undefined): LeakSettings {
  const pick = (name: keyof LeakSettings) => {
    const value = given?.[name];
    return typeof value === 'number' && value > 0 ? value : DEFAULT_LEAK_SETTINGS[name];
  };
  return {
    threshold: pick('threshold'),
    increases: Math.ceil(pick('increases')),
    intervalSeconds: pick('intervalSeconds'),
  };
}
