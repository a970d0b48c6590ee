import { expect, test } from 'vitest';
import { LocalProfile } from '../../../../server/model/source/local-profile';
import { profileOf } from '../../../support/profiles';
import { scratch } from '../../../support/scratch';

const FILES = ['app/models/user.rb', 'lib/tasks.rb'];

function lay(recordedIn: string, root: string, folder: string, pathMappings?: Record<string, string>) {
  const profile = profileOf(
    recordedIn,
    FILES.map((name) => ({ at: `${name}:1`, objects: 1 })),
    { root },
  );
  return new LocalProfile(profile, { folders: [folder], pathMappings });
}

const project = (prefix = '') => scratch(Object.fromEntries(FILES.map((name) => [prefix + name, ''])));

test.each([
  ['a container', '/usr/src/app', '/usr/src/app', ''],
  ['a format that records no root', '/home/ci/build', '', ''],
  ['an application in one folder of the workspace', '/srv', '/srv', 'services/api/'],
  ['a repository of which the workspace is one folder', '/ci/repo/api', '/ci/repo', ''],
])('maps the paths of %s by their tails', (_, recordedIn, root, prefix) => {
  const folder = project(prefix);
  const local = lay(recordedIn, root, folder);
  expect(local.localPath(0)).toBe(`${folder}/${prefix}app/models/user.rb`);
  expect(local.fileAt(`${folder}/${prefix}lib/tasks.rb`)).toBe(1);
  expect(local.view.isOwn(0)).toBe(true);
});

test('prefers the workspace to another checkout on the same machine', () => {
  const [other, folder] = [project(), project()];
  expect(lay(other, other, folder).localPath(0)).toBe(`${folder}/app/models/user.rb`);
});

test('does not map onto a project that shares only a base name', () => {
  expect(lay('/srv', '/srv', scratch({ 'tasks.rb': '' })).localPath(1)).toBeUndefined();
});

test('a setting wins over the tails', () => {
  const [folder, elsewhere] = [project(), project()];
  const local = lay('/srv', '/srv', folder, { '/srv/lib/': `${elsewhere}/lib` });
  expect([local.localPath(0), local.localPath(1)]).toEqual([
    `${folder}/app/models/user.rb`,
    `${elsewhere}/lib/tasks.rb`,
  ]);
});
