import { ProfileBuilder } from '../../../server/model/profile/builder';
import { NONE, type Profile, type RunInfo } from '../../../server/model/profile/model';

const HOSTILE_NAME = '<img src=x onerror=alert(1)></script>;\n"é\u202e 5';

/**
 * A small profile whose every figure can be added up by eye. Objects are a tenth of the bytes.
 *
 *     <main> app.rb:9 ─ Shop#list app.rb:2 (100) ─ Relation#each ─ Array#each ─ Record.load (400)
 *                     │                                                       └ block in Shop#list app.rb:3 (200)
 *                     └ Shop#sum app.rb:6 ─ Record.load (250) ─ HOSTILE_NAME (40)
 *     no stack (10)
 */
export function sampleProfile(root = '/shop', run: Partial<RunInfo> = {}): Profile {
  const builder = new ProfileBuilder(['objects', 'bytes', 'ageSum', 'ageMax']);
  const process = builder.process({ pid: 7, title: 'app.rb' });
  const app = builder.file({ path: `${root}/app.rb`, kind: 'source' });
  const gem = builder.file({ path: '/lib/gems/orm-1.0/orm.rb', kind: 'source', gem: 'orm' });
  const call = (parent: number, method: string, file: number, line: number, bytes = 0, klass = 'String') => {
    const stack = builder.stack(parent, builder.frame({ file, line, method, firstLine: Math.max(line - 1, 0) }));
    if (bytes > 0) builder.add(process, stack, builder.class(klass), { bytes, objects: bytes / 10 });
    return stack;
  };

  const main = call(NONE, '<main>', app, 9);
  const each = call(call(call(main, 'Shop#list', app, 2, 100), 'Relation#each', gem, 5), 'Array#each', NONE, 0);
  call(each, 'Record.load', gem, 20, 400, 'Record');
  call(each, 'block in Shop#list', app, 3, 200);
  call(call(call(main, 'Shop#sum', app, 6), 'Record.load', gem, 20, 250, 'Record'), HOSTILE_NAME, app, 7, 40);
  builder.add(process, NONE, builder.class('String'), { bytes: 10, objects: 1 });
  const usual = { runtime: 'ruby', producer: 'heapline', precision: 'exact', granularity: 'line' } as const;
  return builder.build({ ...usual, root, command: ['ruby', 'app.rb'], ...run });
}

/** One stack, `depth` frames deep, that allocates one byte at each. */
export function deepProfile(depth: number): Profile {
  const builder = new ProfileBuilder(['bytes']);
  const [process, klass] = [builder.process({ pid: 1, title: 'deep' }), builder.class('String')];
  const frame = builder.frame({
    file: builder.file({ path: '/shop/a.rb', kind: 'source' }),
    line: 1,
    firstLine: 1,
    method: 'A#a',
  });
  for (let stack = NONE, level = 0; level < depth; level++) {
    builder.add(process, (stack = builder.stack(stack, frame)), klass, { bytes: 1 });
  }
  return builder.build(sampleProfile().run);
}
