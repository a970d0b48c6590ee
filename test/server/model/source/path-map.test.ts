import { expect, test } from 'vitest';
import { lineHashes } from '../../../../server/model/source/line-hash';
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

test.each([
  ['two workspace folders', ['admin', 'shop']],
  ['two applications in one repository', ['.']],
  ['a folder, and an application inside another', ['admin', '.']],
])('of %s with the same file names, takes the one whose text matches', (_, folders) => {
  const textOf = (app: string, name: string) => `# ${name}\nmodule ${app}\n  NAME = "${app}"\n  ID = :${app}\nend\n`;
  const apps = ['admin', 'shop'].flatMap((app) => FILES.map((name) => [`${app}/${name}`, textOf(app, name)]));
  const root = scratch(Object.fromEntries(apps));
  const profile = profileOf(
    '/ci/build',
    FILES.map((name) => ({ at: `${name}:1`, objects: 1 })),
  );
  // The files have been edited a little since.
  const files = profile.files.map((file, at) => ({
    ...file,
    lineHashes: lineHashes(`${textOf('shop', FILES[at])}old`),
  }));
  const local = new LocalProfile({ ...profile, files }, { folders: folders.map((folder) => `${root}/${folder}`) });
  expect(local.localPath(0)).toBe(`${root}/shop/app/models/user.rb`);
});

test('a setting wins over the tails', () => {
  const [folder, elsewhere] = [project(), project()];
  const local = lay('/srv', '/srv', folder, { '/srv/lib/': `${elsewhere}/lib` });
  expect([local.localPath(0), local.localPath(1)]).toEqual([
    `${folder}/app/models/user.rb`,
    `${elsewhere}/lib/tasks.rb`,
  ]);
});
