// No Mac is at hand: this builds through extconf.rb against macOS's C library and headers, and runs nothing.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { ZIG, ZIG_HOME } from '../../../scripts/other-platforms.js';
import { findRubies } from '../../../scripts/test-rubies.js';
import { DEFAULT_RUBY } from '../../support/rubies';
import { scratch } from '../../support/scratch';
import { CAN_CROSS_BUILD, EXTCONF, SLOW, step } from './build';

const MACH_O_64 = 0xfeedfacf;
const CPU_ARM64 = 0x0100000c;
const LC_SYMTAB = 2;

/** What this machine's `configure` found, and a Mac's would not. */
const NOT_ON_A_MAC =
  /^#define (_GNU_SOURCE|HAVE_(X86INTRIN_H|MALLOC_H|SYS_(PRCTL|EPOLL|EVENTFD|SENDFILE)_H|STDCKDINT_H|EXPLICIT_BZERO|GCC_ATOMIC_BUILTINS_64)|(ERROR|WARNING)FUNC|HAVE_ATTRIBUTE_(ERROR|WARNING)FUNC|FUNC_(UNOPTIMIZED|MINIMIZED))\b.*$/gm;

const POSE_AS_MAC = `require "rbconfig"
  Object.send(:remove_const, :RUBY_PLATFORM)
  RUBY_PLATFORM = "arm64-darwin23"
  mac = {
    "CC" => "#{ENV["ZIG"]} cc -target aarch64-macos", "LDSHARED" => "$(CC) -shared", "DLEXT" => "bundle",
    "CFLAGS" => "", "CPPFLAGS" => "-D_XOPEN_SOURCE -D_DARWIN_C_SOURCE", "LDFLAGS" => "", 
    "DLDFLAGS" => "-Wl,-undefined,dynamic_lookup",
    "LIBS" => "", "RPATHFLAG" => "", "LIBRUBYARG_SHARED" => "", "LIBRUBYARG" => "",
    "libdir" => Dir.pwd, "archlibdir" => Dir.pwd, "rubyarchhdrdir" => Dir.pwd
  }
  [RbConfig::CONFIG, RbConfig::MAKEFILE_CONFIG].each { _1.update(mac) }`;

const ABOUT_RUBY = `config = RbConfig::CONFIG
  puts "#{config["rubyarchhdrdir"]}/ruby/config.h", File.read("/proc/self/maps")[%r{/.*libruby.*}] || RbConfig.ruby`;

/** From the symbol table of a 64-bit Mach-O file. */
function externalSymbols(file: Buffer): { defined: string[]; needed: string[] } {
  let command = 32;
  while (file.readUInt32LE(command) !== LC_SYMTAB) command += file.readUInt32LE(command + 4);
  const [table, count, strings] = [8, 12, 16].map((field) => file.readUInt32LE(command + field));
  const entries = Array.from({ length: count }, (_, index) => {
    const start = strings + file.readUInt32LE(table + 16 * index);
    return { name: file.toString('latin1', start, file.indexOf(0, start)), type: file[table + 16 * index + 4] };
  });
  const namesOf = (type: number) => entries.filter((entry) => entry.type === type).map(({ name }) => name);
  return { defined: namesOf(0x0f), needed: namesOf(0x01) };
}

// The newest release, since that is what a Mac's version manager installs.
const ruby = findRubies().others.findLast(({ isRelease }) => isRelease) ?? DEFAULT_RUBY;

const hasZig = existsSync(ZIG);
if (CAN_CROSS_BUILD && !hasZig)
  console.warn('SKIPPED: the build for macOS, whose compiler needs micromamba to install.');

it.runIf(hasZig)(`compiles and links for macOS on Ruby ${ruby.version}, with no symbol left open`, SLOW, async () => {
  const [configPath, library] = (
    await step([ruby.executable, '-e', ABOUT_RUBY], { env: { GEM_PATH: undefined } })
  ).split('\n');
  const config = readFileSync(configPath, 'utf8').replace(NOT_ON_A_MAC, '');
  const cwd = scratch({
    'mac.rb': POSE_AS_MAC,
    'ruby/config.h': `${config}\n#undef HAVE_STRLCPY\n#undef HAVE_STRLCAT\n#define HAVE_STRLCPY 1\n#define HAVE_STRLCAT 1\n`,
  });

  const env = {
    GEM_PATH: undefined,
    ZIG,
    ZIG_GLOBAL_CACHE_DIR: path.join(ZIG_HOME, 'cache'),
    ZIG_LOCAL_CACHE_DIR: path.join(cwd, 'cache'),
    HEAPLINE_CFLAGS: `${process.env.HEAPLINE_CFLAGS} -O0 -g0`,
  };
  await step([ruby.executable, '-W0', '-r./mac.rb', EXTCONF], { cwd, env });
  await step(['make', '-s', '-j2'], { cwd, env });
  const bundle = readFileSync(path.join(cwd, 'heapline.bundle'));
  expect([bundle.readUInt32LE(0), bundle.readUInt32LE(4)]).toEqual([MACH_O_64, CPU_ARM64]);

  // The link leaves Ruby's symbols to the loader, and would let through a function that only Linux has.
  const symbols = externalSymbols(bundle);
  const ofRuby = (await step(['nm', '-D', '--defined-only', library])).match(/\w+$/gm)!.map((name) => `_${name}`);
  const ofSystem = readFileSync(path.join(ZIG_HOME, 'lib/zig/libc/darwin/libSystem.tbd'), 'utf8').match(/[\w$]+/g)!;
  const known = new Set([...ofRuby, ...ofSystem]);
  expect(symbols.defined).toContain('_Init_heapline');
  expect(symbols.needed).toEqual(expect.arrayContaining(['_mmap', '_rb_define_module']));
  expect(symbols.needed.filter((name) => !known.has(name))).toEqual([]);
});
