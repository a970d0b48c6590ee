// Needs gems.
import path from 'node:path';
import { expect, test } from 'vitest';
import { heapline } from '../support/cli';
import { scratch } from '../support/scratch';
import { reportRows } from '../support/units';

/** A line with markers makes as many as its number. Rails compiles line 5 together with line 6, and 7 with 8. */
const TEMPLATE = `<% Marker.new %><!-- BEGIN a comment of the page's own
--><% 2.times do Marker.new %>
<% end; 3.times { Marker.new } %>
<% 4.times { Marker.new } -%>
<%= 5.times { Marker.new } -%>
text
<%= 7.times { Marker.new } -%>
text
<%= 9.times { Marker.new } %>`;

const PROGRAM = `require "uri"
require "action_view"
Marker = Class.new
ActionView::Base.annotate_rendered_view_with_filenames = true
view = ActionView::Base.with_empty_template_cache.with_view_paths([__dir__])
%i[html text].each { |format| view.render(template: "page", formats: [format]) }`;

test('an annotated HTML view and a text view both keep their lines', async () => {
  const cwd = scratch({ 'page.html.erb': TEMPLATE, 'page.text.erb': TEMPLATE, 'app.rb': PROGRAM });
  const { status, stderr } = await heapline(['run', '--', 'ruby', 'app.rb'], { cwd });
  expect(status, stderr).toBe(0);
  const rows = await reportRows(path.join(cwd, 'profile.heapline'), '--where', 'class=Marker');
  expect(rows.map(({ file, line, objects }) => `${file}:${line} ${objects}`).sort()).toEqual(
    ['html', 'text'].flatMap((format) => [1, 2, 3, 4, 5, 7, 9].map((line) => `page.${format}.erb:${line} ${line}`)),
  );
});
