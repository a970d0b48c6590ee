import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { ElfSymbols } from '../../../server/record/runtimes/ruby/capture/elf-symbols';
import { scratch } from '../../support/scratch';
import { IS_LINUX } from './probe';

const open = (file: string) => ElfSymbols.open(file, statSync(file).size);

/** An executable whose addresses differ from its file offsets, and where objdump puts its one local function. */
function compile() {
  const dir = scratch({ 'main.c': 'static int inner(int n) { return n * 3; }\nint main(int n) { return inner(n); }' });
  const file = path.join(dir, 'main');
  execFileSync('cc', ['-w', '-no-pie', '-o', file, 'main.c'], { cwd: dir });
  const listing = execFileSync('objdump', ['-dF', file], { encoding: 'utf8', env: { ...process.env, LC_ALL: 'C' } });
  const [, address, offset] = /^0*(\w+) <inner> \(File Offset: (\w+)\)/m.exec(listing)!;
  return { file, address, offset: Number(offset) };
}

describe.runIf(IS_LINUX)('ElfSymbols', () => {
  it('names a local function, and gives its address once the file is stripped', () => {
    const { file, address, offset } = compile();
    expect(open(file)?.nameAt(offset + 2)).toBe('inner');
    execFileSync('strip', [file]);
    expect(open(file)?.nameAt(offset)).toBe(`0x${address}`);
  });

  it('trusts no file that is missing, replaced, cut short or not ELF', () => {
    const { file } = compile();
    expect(ElfSymbols.open(`${file}.gone`, 100)).toBeUndefined();
    expect(ElfSymbols.open(file, statSync(file).size + 1)).toBeUndefined();
    writeFileSync(file, readFileSync(file).subarray(0, 2000));
    expect(open(file)).toBeUndefined();
    expect(open(`${file}.c`)).toBeUndefined();
  });
});
