import { RUBIES } from './rubies';

/** Says which Rubies the tests will use. */
export default function setup(): void {
  console.log(`Rubies under test: ${RUBIES.map(({ name }) => name).join(', ')}`);
  if (new Set(RUBIES.map(({ version }) => version)).size === 1) {
    console.warn('SKIPPED: every other Ruby. Put builds in ~/.rubies/NAME to test them too.');
  }
}
