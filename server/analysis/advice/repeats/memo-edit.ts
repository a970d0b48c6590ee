// The edit that makes a method remember its results in a variable of its receiver.
import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { descendants, spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { isAny, isHeredoc } from '../ruby-shapes';
import { replace, type Finding } from '../rule';

/** The names of a method's parameters. Undefined if one has none, or is a block. */
export function parameterNames({ parameters }: prism.DefNode): string[] | undefined {
  if (!parameters) return [];
  const { requireds, optionals, rest, posts, keywords, keywordRest, block } = parameters;
  const all = [...requireds, ...optionals, rest, ...posts, ...keywords, keywordRest].filter((it) => it !== null);
  const names = all.flatMap((it) => ('name' in it && typeof it.name === 'string' ? [it.name] : []));
  return block || names.length < all.length ? undefined : names;
}

/** Indenting such a text would change it. */
function isTextOverLines(node: Node, tree: SyntaxTree): boolean {
  const isText = isAny(
    node,
    ...[prism.StringNode, prism.InterpolatedStringNode, prism.XStringNode, prism.InterpolatedXStringNode],
    ...[prism.RegularExpressionNode, prism.InterpolatedRegularExpressionNode, prism.SymbolNode],
  );
  return isText && (tree.linesOf(node).length > 1 || isHeredoc(node, tree) || tree.text(node).startsWith('<<'));
}

function obstacleIn(body: Node, tree: SyntaxTree): string | undefined {
  const nodes = descendants(body);
  if (nodes.some((it) => it instanceof prism.ReturnNode)) return 'the method has a `return`';
  if (nodes.some((it) => it instanceof prism.YieldNode)) return 'the method can yield';
  if (nodes.some((it) => isTextOverLines(it, tree))) return 'the method has a text of several lines';
  return undefined;
}

/** `target = body`, for a body that stands at `indent` and is to move right by `shift`. */
function assignment(target: string, body: prism.StatementsNode, indent: string, shift: string, tree: SyntaxTree) {
  const [{ newline }, [first]] = [tree, body.body];
  const isOneCall = body.body.length === 1 && first instanceof prism.CallNode && tree.linesOf(body).length === 1;
  if (isOneCall && !tree.text(body).startsWith('not')) return `${target} = ${tree.text(body)}`;
  const moved = tree.text(body).replace(/\n(?=[^\r\n])/g, `\n  ${shift}`);
  return [`${target} = begin`, `  ${moved}`, 'end'].join(newline + indent + shift);
}

export function memoEdit(method: prism.DefNode, tree: SyntaxTree): Pick<Finding, 'fix' | 'whyNoFix'> {
  const [{ body }, names] = [method, parameterNames(method)];
  if (!names) return { whyNoFix: 'the method takes a block, or arguments without a name' };
  if (!(body instanceof prism.StatementsNode)) return { whyNoFix: 'the method has a `rescue` or an `ensure`' };
  const indent = tree.indentOf(body);
  const lastLine = tree.linesOf(body).at(-1)!;
  if (indent === undefined || !method.endKeywordLoc || tree.lineAt(spanOf(method.endKeywordLoc).start) === lastLine)
    return { whyNoFix: 'the body does not have lines of its own' };
  const whyNoFix = obstacleIn(body, tree);
  if (whyNoFix) return { whyNoFix };

  const base = `memoized_${/^[\p{L}\p{N}_]+/u.exec(method.name)?.[0] ?? 'result'}`;
  let variable = `@${tree.claimName(base)}`;
  while (tree.text(tree.nodes[0]!).includes(variable)) variable = `@${tree.claimName(base)}`;
  const nextLine = tree.newline + indent;
  const key = tree.unusedName('memo_key');
  const lines =
    names.length === 0
      ? [`return ${variable} if defined?(${variable})${tree.newline}`, assignment(variable, body, indent, '', tree)]
      : [
          `${variable} ||= {}`,
          `${variable}.fetch(${names.length === 1 ? names[0] : `[${names.join(', ')}]`}) do |${key}|`,
          `  ${assignment(`${variable}[${key}]`, body, indent, '  ', tree)}`,
          'end',
        ];
  const title = names.length === 0 ? 'Remember the result' : 'Remember the results by their arguments';
  return { fix: { title, edits: [replace(body, lines.join(nextLine))] } };
}
