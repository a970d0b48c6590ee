import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Environment } from '../../../../base/executable';
import type { TerminalLocale } from '../../../../protocol/launch';

/** The encodings that VS Code's terminal leaves as they are. */
const MULTIBYTE = /\.(utf-?8$|euc)/i;

/** For a system with none of the other locales, or with no `locale` command to list them. */
const NEUTRAL = 'C.UTF-8';

/** macOS lists `de_DE.UTF-8`, and glibc lists the same locale as `de_DE.utf8`. */
const comparable = (name: string) => name.toLowerCase().replace('utf-8', 'utf8');

/** `de` gives `de_DE.UTF-8`, and `pt-br` gives `pt_BR.UTF-8`. */
function localeOf(languageTag: string): string | undefined {
  try {
    const { language, region } = new Intl.Locale(languageTag).maximize();
    return `${language}_${region}.UTF-8`;
  } catch {
    return undefined;
  }
}

async function installedLocales(): Promise<string[]> {
  const listing = await promisify(execFile)('locale', ['-a']).catch(() => undefined);
  return listing?.stdout.split('\n').map(comparable) ?? [];
}

/**
 * Sets LANG where VS Code does for a new terminal. An editor that was started from the Dock has none, and Ruby then
 * reads files as US-ASCII. It does so too when LANG names a locale that is not installed, so only those are chosen.
 */
export async function withTerminalLocale(env: Environment, locale: TerminalLocale = {}): Promise<Environment> {
  const { language = 'en', detect = 'auto' } = locale;
  if (detect === 'off' || (detect === 'auto' && MULTIBYTE.test(env.LANG ?? ''))) return env;
  const installed = await installedLocales();
  const LANG = [localeOf(language), 'en_US.UTF-8'].find((name) => name && installed.includes(comparable(name)));
  return { ...env, LANG: LANG ?? NEUTRAL };
}
