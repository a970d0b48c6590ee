import { existsSync } from 'node:fs';
import path from 'node:path';
import { findUpward } from '../../base/find-upward';
import { APPLICATION } from '../../model/frameworks/rails/conventions';
import { readSource } from '../../model/source/source-text';

export const GEMFILES = ['Gemfile', 'gems.rb'];

export interface RubyProject {
  /** The folder in which the command runs. */
  cwd: string;
  ruby: string;
  usesBundler: boolean;
}

function mentions(file: string | undefined, pattern: RegExp): boolean {
  return file !== undefined && pattern.test(readSource(file) ?? '');
}

/** A `_spec.rb` file may be for Minitest, so its text and its helper decide. */
function isRspec(file: string, cwd: string): boolean {
  if (!file.endsWith('_spec.rb')) return false;
  const helper = findUpward(path.dirname(file), ['spec_helper.rb', 'test_helper.rb'], cwd);
  const decisive = [file, helper].find((source) => mentions(source, /RSpec|rspec|minitest/));
  return decisive === undefined || mentions(decisive, /RSpec|rspec/);
}

/** A script with a Gemfile of its own inside it cannot run under another. */
export function bringsOwnGems(file: string): boolean {
  return mentions(file, /bundler\/inline/);
}

/** Runs a gem's executable with the project's Ruby, whatever its #! line says. */
function gemCommand(name: string, { ruby }: RubyProject): string[] {
  return ruby === 'ruby' ? [name] : [ruby, '-S', name];
}

export function underBundler(command: string[], project: RubyProject): string[] {
  const isBundled = path.basename(command[0] ?? '') === 'bundle';
  return project.usesBundler && !isBundled ? [...gemCommand('bundle', project), 'exec', ...command] : command;
}

/** The command with which a Ruby developer would run this file. */
export function rubyCommandFor(file: string, project: RubyProject): string[] {
  const { cwd, ruby, usesBundler } = project;
  const has = (name: string) => existsSync(path.join(cwd, name));
  const relative = path.relative(cwd, file);
  const name = /^(\.\.|-)/.test(relative) ? file : relative;
  const tool = (executable: string, ...args: string[]) =>
    underBundler([...gemCommand(executable, project), ...args], project);

  if (isRspec(file, cwd)) return has('bin/rspec') && usesBundler ? [ruby, 'bin/rspec', name] : tool('rspec', name);
  if (/^test_.*\.rb$|_(test|spec)\.rb$/.test(path.basename(file))) {
    if (has(APPLICATION.executable) && has(APPLICATION.signFile)) return [ruby, APPLICATION.executable, 'test', name];
    const includes = ['lib', 'test', 'spec'].filter(has).map((folder) => `-I${folder}`);
    return underBundler([ruby, ...includes, name], project);
  }
  if (path.basename(file) === 'Rakefile') return tool('rake', '-f', name);
  if (file.endsWith('.ru')) return tool('rackup', name);
  return underBundler([ruby, name], project);
}
