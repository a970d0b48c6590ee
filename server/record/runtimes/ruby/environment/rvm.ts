import { isExecutable } from '../../../../base/executable';
import { homePath, type VersionManager } from './version-manager';

export const rvm: VersionManager = (search) => {
  const homes = [search.env.rvm_path, homePath(search, '.rvm'), '/usr/local/rvm', '/usr/share/rvm'];
  const tool = homes.flatMap((home) => (home ? [`${home}/bin/rvm-auto-ruby`] : [])).find(isExecutable);
  return tool ? { command: [tool] } : undefined;
};
