import { execFileSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { TEST_CACHE } from '../../scripts/test-cache.js';
import { ensureGem, GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';

const GEMFILE = ['rails', 'sqlite3', 'puma'].map((name) => `gem "${name}"\n`).join('');

const SEEDS = `30.times do |n|
  post = Post.create!(title: "Post #{n}", body: "Some words. " * 40)
  3.times { Comment.create!(post:, author: "reader #{n}", body: "Thanks.") }
end
`;

/** Reads, writes and misses, through the whole middleware stack. */
const REQUESTS = `ActionController::Base.allow_forgery_protection = false
browser = ActionDispatch::Integration::Session.new(Rails.application).tap { |session| session.host! "localhost" }
visits = [
  ->(n) { browser.get("/posts") },
  ->(n) { browser.get("/posts/#{(n % 30) + 1}") },
  ->(n) { browser.get("/posts/#{(n % 30) + 1}/edit") },
  ->(n) { browser.patch("/posts/#{(n % 30) + 1}", params: { post: { title: "Edit #{n} #{rand}" } }) },
  ->(n) { browser.get("/comments") },
  ->(n) { browser.get("/comments/new") },
  ->(n) { browser.post("/comments", params: { comment: { author: "nobody" } }) },
  ->(n) { browser.get("/up") }
]
200.times { |n| visits[n % visits.size].call(n).then { |status| abort "status #{status}" if status >= 500 || status == 404 } }
`;

/** Generates a Rails app with two scaffolds, once, and returns its folder. `bin/rails runner requests.rb` serves 200 requests. */
export function railsApp(): string {
  const dir = path.join(TEST_CACHE, `rails-app-${RUBY_VERSION}`);
  if (existsSync(path.join(dir, 'requests.rb'))) return dir;
  for (const gem of ['rails:~>7.2.2', 'sqlite3', 'puma']) ensureGem(gem);
  rmSync(dir, { recursive: true, force: true });

  const ruby = (cwd: string, ...args: string[]) =>
    execFileSync(RUBY, args, { cwd, env: { ...process.env, ...GEM_ENV } });
  const skips = 'bundle git docker bootsnap asset-pipeline javascript hotwire jbuilder rubocop brakeman ci system-test';
  const generator = 'load Gem.activate_bin_path("railties", "rails", "~> 7.2.2")';
  ruby(TEST_CACHE, '-e', generator, 'new', dir, '--name=journal', ...skips.split(' ').map((part) => `--skip-${part}`));
  writeFileSync(path.join(dir, 'Gemfile'), GEMFILE);
  writeFileSync(path.join(dir, 'db/seeds.rb'), SEEDS);
  ruby(dir, 'bin/rails', 'generate', 'scaffold', 'Post', 'title:string', 'body:text');
  ruby(dir, 'bin/rails', 'generate', 'scaffold', 'Comment', 'post:references', 'author:string', 'body:text');
  ruby(dir, 'bin/rails', 'db:migrate', 'db:seed');
  writeFileSync(path.join(dir, 'requests.rb'), REQUESTS);
  return dir;
}
