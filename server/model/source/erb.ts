const TAG = /<%(?!%)(==|=|-|#)?([^]*?)([-=]?%>)/g;

/** Spaces in place of all but the line endings, so that every position stays. */
export function blanked(text: string): string {
  return text.replace(/[^\r\n]/g, ' ');
}

/** The Ruby of an ERB template, each part at the line and UTF-16 column that it has there. */
export function rubyOfErb(template: string): string {
  let [ruby, end] = ['', 0];
  for (const { 0: whole, 1: mark = '', 2: code = '', 3: close = '', index } of template.matchAll(TAG)) {
    ruby += blanked(template.slice(end, index));
    end = index + whole.length;
    if (mark === '#') {
      ruby += blanked(whole);
      continue;
    }
    // A comment would swallow the next tag of its line, and Prism refuses `yield` outside a method.
    const kept = code.replace(/(?<=^|\s)#(?!\{)[^\n"']*$/, blanked).replace(/(?<![\w.:@$])yield\b/g, 'yiel_');
    ruby += `${' '.repeat(2 + mark.length)}${kept};${' '.repeat(close.length - 1)}`;
  }
  return ruby + blanked(template.slice(end));
}

/** The 1-based lines, in order, whose line break Erubi leaves out of the code: those that end in `<%= … -%>`. */
export function linesJoinedToNext(template: string): number[] {
  return [...template.matchAll(TAG)].flatMap(({ 0: whole, 1: mark = '', 3: close, index }) => {
    const end = index + whole.length;
    const isJoined = mark.startsWith('=') && close !== '%>' && /^[ \t]*\r?\n/.test(template.slice(end));
    return isJoined ? template.slice(0, end).split('\n').length : [];
  });
}
