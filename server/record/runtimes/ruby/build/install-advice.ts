import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'dotenv';

type Need = 'compiler' | 'make' | 'headers';

/** By the ID in /etc/os-release. Alpine has no sudo, and runs in containers as root. */
const SYSTEMS: ({ id: string; name: string } & Record<Need, string>)[] = [
  {
    id: 'debian',
    name: 'Debian and Ubuntu',
    compiler: 'sudo apt install build-essential',
    make: 'sudo apt install make',
    headers: 'sudo apt install ruby-dev',
  },
  {
    id: 'fedora',
    name: 'Fedora',
    compiler: 'sudo dnf install gcc make',
    make: 'sudo dnf install make',
    headers: 'sudo dnf install ruby-devel',
  },
  { id: 'alpine', name: 'Alpine', compiler: 'apk add build-base', make: 'apk add make', headers: 'apk add ruby-dev' },
];

function thisRelease(): string {
  if (process.platform === 'darwin') return 'ID=macos';
  return existsSync('/etc/os-release') ? readFileSync('/etc/os-release', 'utf8') : '';
}

/** How to install what a build lacks: on this system, or on each that we know if this is none of them. */
export function installAdvice(need: Need, osRelease = thisRelease()): string {
  const { ID = '', ID_LIKE = '' } = parse(osRelease);
  const install = need === 'make' ? 'Install it' : 'Install them';
  if (ID === 'macos') return `${install} with \`xcode-select --install\`.`;
  const system = SYSTEMS.find(({ id }) => [ID, ...ID_LIKE.split(' ')].includes(id));
  if (system) return `${install} with \`${system[need]}\`.`;
  return `${install}: ${SYSTEMS.map((known) => `\`${known[need]}\` on ${known.name}`).join(', ')}.`;
}
