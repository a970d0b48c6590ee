/** A way to allocate. Each case's code makes one object of a class of its own, as `KIND.allocate` or the like. */
export interface ProfileCase {
  /** By path. The project is `app/`. */
  files?: Record<string, string | Buffer>;
  /** One line of app/work.rb, which runs in `app/`. */
  code: string;
  /** Where the charge goes, as `path:line`. `here` is the line of `code`. */
  own: string;
  self: string;
  /** Of the file that takes the `self` charge. */
  file?: { kind: string; gem?: string };
  /** Of its frame. */
  method?: string;
}

const MAKE = '$kind.allocate\n';

function library(path: string, own: 'here' | 'there', gem?: string): ProfileCase {
  return {
    files: { [path]: MAKE },
    code: `load "../${path}"`,
    own: own === 'here' ? 'here' : `${path}:1`,
    self: `${path}:1`,
    file: { kind: 'source', gem },
  };
}

function inOwnFile(name: string, text: string | Buffer, line: number, method?: string): ProfileCase {
  const place = `app/${name}:${line}`;
  return { files: { [`app/${name}`]: text }, code: `load "./${name}"`, own: place, self: place, method };
}

const template = (name: string, code: string, line: number, method?: string): ProfileCase => ({
  ...inOwnFile(name, '<h1>\n<%= title %>\n', line, method),
  code,
});

const NOT_UTF_8 = Buffer.from(
  '# coding: binary\n"\xe9 \xe2\x82 \xf0\x9f\x98 \xed\xa0\x80 \xc0\xaf \xf4\x90"\n$kind.allocate\n__END__\n\0\xff\0\n\xe2',
  'latin1',
);

export const CASES: Record<string, ProfileCase> = {
  'own code': library('app/lib/cart.rb', 'there'),
  'an own folder named gems': library('app/gems/billing/lib/billing.rb', 'there'),
  'a folder beside the project': library('app-tools/tool.rb', 'here'),
  'vendored code': library('app/vendor/thing.rb', 'here'),
  'an npm package': library('app/node_modules/native/use.rb', 'here'),
  'a gem': library('home/gems/money-rails-6.1.0/lib/money.rb', 'here', 'money-rails'),
  'a gem inside the project': library('app/.bundle/gems/pg-1.5.4-x86_64-linux/lib/pg.rb', 'here', 'pg'),
  'a gem from git': library('home/bundler/gems/rack-abcdef012345/lib/rack.rb', 'here', 'rack'),
  'the standard library': library('usr/lib/ruby/3.4.0/pathname.rb', 'here', 'stdlib'),
  "Debian's RubyGems": library('usr/lib/ruby/vendor_ruby/rubygems/version.rb', 'here', 'stdlib'),
  'an updated Bundler': library('usr/lib/ruby/site_ruby/3.4.0/bundler.rb', 'here', 'stdlib'),
  'a C method': { code: '[$kind].each(&:allocate)', own: 'here', self: 'here' },
  'an eval with no file': { code: 'eval("$kind.allocate")', own: 'here', self: 'here' },
  'an eval with a made-up name': { code: 'eval("$kind.allocate", nil, "rule 7")', own: 'here', self: 'here' },
  'a link to a folder': {
    ...inOwnFile('real/linked.rb', MAKE, 1),
    code: 'File.symlink("real", "link"); eval(File.read("link/linked.rb"), nil, "link/linked.rb")',
  },
  'a singleton method': inOwnFile(
    'shop.rb',
    'module Shop\n  def self.open = $kind.allocate\nend\nShop.open',
    2,
    'Shop.open',
  ),
  'a rescue clause': inOwnFile('rescue.rb', 'def risky\n  raise "no"\nrescue\n  $kind.allocate\nend\nrisky', 4),
  "a template's preamble": template('head.html.erb', 'eval("$kind.allocate", nil, "head.html.erb", 0)', 1),
  "a template's last words": template(
    'tail.html.erb',
    'eval("\n\n\n$kind.allocate", nil, "tail.html.erb")'.replaceAll('\n', '\\n'),
    2,
  ),
  'a template that Rails compiled': template(
    'views/show.html.erb',
    'Object.class_eval("def _views_show_html_erb___123456789_1240 = $kind.allocate", File.expand_path("views/show.html.erb"), 2); _views_show_html_erb___123456789_1240',
    2,
    'views/show.html.erb',
  ),
  'a BOM, CRLF and indents': inOwnFile(
    'windows.rb',
    '\ufeff# größe 😀\r\n\t \r\n#\t\r\n  $kind.allocate \r\n// if false',
    4,
  ),
  'bytes that are not UTF-8': inOwnFile('binary.rb', NOT_UTF_8, 3),
  Shift_JIS: inOwnFile('sjis.rb', Buffer.from('# coding: Shift_JIS\n$kind.allocate # \x93\xfa\x96\x7b', 'latin1'), 2),
  'an odd name': inOwnFile("it's é.rb", MAKE, 1),
};
