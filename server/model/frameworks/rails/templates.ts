import { noteAddedLine, when } from '../actions';
import type { Evidence } from '../framework';
import { contains, result, self, variable } from '../reads';

/**
 * `annotate_rendered_view_with_filenames` starts each HTML template with a comment. Since Rails 8.1 that comment holds
 * a line break, so Ruby numbers every line of the template one too high.
 */
const hasTwoLineComment = contains(result, '<!-- BEGIN ', variable(self, '@short_identifier'), '\n-->');

export const templates: Evidence = {
  name: 'template-lines',
  provides: 'the right lines in annotated views',
  probes: [
    {
      method: 'ActionView::Template#compiled_source',
      isOptional: true,
      atReturn: [when(hasTwoLineComment, noteAddedLine(variable(self, '@identifier')))],
    },
  ],
};
