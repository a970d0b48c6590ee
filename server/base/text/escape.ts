// Class, method and file names come from the profiled program, or from whoever sent the profile.

/** Control characters, line separators and bidirectional overrides. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** One line of text that cannot steer a terminal or reorder what surrounds it. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code > 0xff ? `\\u${code.toString(16)}` : `\\x${code.toString(16).padStart(2, '0')}`;
  });
}

/** Prose for Markdown, in a table cell or a link's label too: no markup, HTML, icon or link survives. */
export function escapeMarkdown(text: string): string {
  return printable(text).replace(/[\\`*_[\]<>|~&$!#@]|:(?=\/\/)|(?<=www)\./gi, '\\$&');
}

/** A name as a Markdown code span for a table cell, in which GitHub makes no mentions or links either. */
export function markdownCode(text: string): string {
  // Renderers disagree on whether a backslash before an escaped pipe ends the cell.
  const content =
    printable(text)
      .replace(/\\(?=\|)/g, '\\ ')
      .replaceAll('|', '\\|') || ' ';
  const longest = (content.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const [fence, padding] = ['`'.repeat(longest + 1), longest > 0 ? ' ' : ''];
  return fence + padding + content + padding + fence;
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Indented JSON that is as safe to print as `printable` text. */
export function printableJson(value: unknown): string {
  return JSON.stringify(value, null, 2).replace(UNPRINTABLE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** For the title of a CodeLens, where VS Code would draw `$(name)` as an icon. */
export function lensText(text: string): string {
  return printable(text).replaceAll('$(', '$ (');
}
