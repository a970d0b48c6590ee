import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { contains, descendants, spanOf, type SyntaxTree } from '../../model/source/syntax-tree';
import { argumentsOf, declarerOf, isAny, isHeredoc, isLocalWrite, mutatesReceiver, words } from './ruby-shapes';

/** The method that `&:name` calls. */
export function symbolProc({ block }: prism.CallNode): string | undefined {
  const symbol = block instanceof prism.BlockArgumentNode && block.expression;
  return symbol instanceof prism.SymbolNode ? symbol.unescaped.value : undefined;
}

/** The one expression that is the body of a call's block. */
export function soleExpression({ block }: prism.CallNode): Node | undefined {
  const body = block instanceof prism.BlockNode && block.body;
  return body instanceof prism.StatementsNode && body.body.length === 1 ? body.body[0] : undefined;
}

/** The name of a block's only parameter, which may be `_1` or `it`. */
export function soleParameter({ block }: prism.CallNode): string | undefined {
  if (!(block instanceof prism.BlockNode)) return undefined;
  const { parameters } = block;
  if (parameters instanceof prism.ItParametersNode) return 'it';
  if (parameters instanceof prism.NumberedParametersNode) return parameters.maximum === 1 ? '_1' : undefined;
  const [list, only, ...more] = parameters ? descendants(parameters).slice(1) : [];
  return list && only instanceof prism.RequiredParameterNode && more.length === 0 ? only.name : undefined;
}

function readsParameter(node: Node, call: prism.CallNode, tree: SyntaxTree): boolean {
  if (node instanceof prism.ItLocalVariableReadNode) {
    return tree.ancestors(node).find((it) => isAny(it, prism.BlockNode, prism.LambdaNode)) === call.block;
  }
  const isRead = node instanceof prism.LocalVariableReadNode && node.name === soleParameter(call);
  return isRead && declarerOf(node, tree) === call.block;
}

/** The method that a block calls on each item and does nothing else: `name` in `&:name` and in `{ |it| it.name }`. */
export function attributeRead(call: prism.CallNode, tree: SyntaxTree): string | undefined {
  const body = soleExpression(call);
  if (!(body instanceof prism.CallNode)) return symbolProc(call);
  const isBare = body.receiver && argumentsOf(body).length === 0 && !body.block;
  return isBare && readsParameter(body.receiver!, call, tree) ? body.name : undefined;
}

/** A one-expression block as source in which the item is `name`; undefined where it cannot be written so. */
export function bodyWith(name: string, call: prism.CallNode, tree: SyntaxTree): string | undefined {
  const method = symbolProc(call);
  if (method !== undefined) return /^\w+[?!]?$/.test(method) ? `${name}.${method}` : undefined;
  const [body, parameter] = [soleExpression(call), soleParameter(call)];
  if (!body || !parameter) return undefined;
  const nodes = descendants(body);
  if (nodes.some((node) => isHeredoc(node, tree) || node instanceof prism.NextNode)) return undefined;
  if (parameter === name) return tree.text(body);
  const isTaken = (node: Node) => 'name' in node && node.name === name && !('receiver' in node && node.receiver);
  if (nodes.some((node) => isTaken(node) || node instanceof prism.ImplicitNode)) return undefined;
  const reads = nodes.filter((node) => readsParameter(node, call, tree)).map(spanOf);
  let [text, start] = ['', spanOf(body).start];
  for (const read of reads.sort((a, b) => a.start - b.start)) {
    text += tree.text({ start, end: read.start }) + name;
    start = read.end;
  }
  return text + tree.text({ start, end: spanOf(body).end });
}

const EFFECTS = words('puts print p pp warn raise fail write save create destroy rand sleep gets');

const PURE = words(`
  + - * / % ** -@ ! == != < <= > >= <=> === [] & | ^ abs even? odd? zero? positive? negative? nil? empty? size length
  between? include? start_with? end_with? match? key? is_a? to_s to_i to_f to_sym upcase downcase capitalize strip
  reverse split join first last digits chars sum`);

function hasEffect(node: Node, block: Node, tree: SyntaxTree): boolean {
  if (isLocalWrite(node)) return !contains(block, declarerOf(node, tree));
  if (node instanceof prism.CallNode) return mutatesReceiver(node) || EFFECTS.has(node.name);
  // Every other kind of assignment has a value and an operator.
  const assigns = 'value' in node && ('operatorLoc' in node || 'binaryOperatorLoc' in node);
  if (assigns) return !isAny(node, prism.AssocNode, prism.AssocSplatNode, prism.MultiWriteNode);
  return isAny(node, prism.BreakNode, prism.ReturnNode, prism.RedoNode, prism.InstanceVariableTargetNode);
}

/** Whether running these calls' blocks less often, or in another order, could be noticed. */
export function sideEffects(calls: prism.CallNode[], tree: SyntaxTree): 'none' | 'unknown' | 'some' {
  let isKnown = true;
  for (const call of calls) {
    const method = symbolProc(call);
    if (method !== undefined) {
      if (method.endsWith('!') || EFFECTS.has(method)) return 'some';
      isKnown &&= PURE.has(method);
    } else if (call.block) {
      const { block } = call;
      const nodes = descendants(block);
      if (nodes.some((node) => hasEffect(node, block, tree))) return 'some';
      isKnown &&= nodes.every((node) =>
        node instanceof prism.CallNode
          ? !!node.receiver && PURE.has(node.name)
          : !isAny(node, prism.BlockArgumentNode, prism.YieldNode, prism.SuperNode, prism.ForwardingSuperNode),
      );
    }
  }
  return isKnown ? 'none' : 'unknown';
}

const IGNORES_RESULT = words('times upto downto step loop cycle foreach find_in_batches in_batches tap');
const KEEPS_RESULT = words(`
  map map! collect collect! flat_map filter_map inject reduce sum group_by sort_by min_by max_by index_by index_with to_h
  transform_values transform_keys uniq chunk zip new fetch then`);

/** Whether a call holds on to what its block returns, where its name tells. */
export function keepsBlockResult(call: prism.CallNode): boolean | undefined {
  if (/^(each_)?with_(index|object)$/.test(call.name) && call.receiver instanceof prism.CallNode) {
    const { receiver } = call;
    if (!receiver.block && (call.name.startsWith('with_') || KEEPS_RESULT.has(receiver.name)))
      return keepsBlockResult(receiver);
  }
  if (IGNORES_RESULT.has(call.name) || /(^|_)each(_|$)/.test(call.name)) return false;
  return KEEPS_RESULT.has(call.name) || undefined;
}

/** What takes the value of `node`: nothing, the call whose block it ends, or other code. */
export function takerOf(node: Node, tree: SyntaxTree): 'nothing' | 'code' | prism.CallNode {
  const parent = tree.parent(node);
  if (parent instanceof prism.StatementsNode) return parent.body.at(-1) === node ? takerOf(parent, tree) : 'nothing';
  if (parent instanceof prism.BlockNode) {
    const call = tree.parent(parent);
    if (!(call instanceof prism.CallNode)) return 'code';
    return keepsBlockResult(call) === false ? 'nothing' : call;
  }
  if (isAny(parent, prism.WhileNode, prism.UntilNode, prism.ForNode, prism.ProgramNode)) return 'nothing';
  const passesOn = isAny(parent, prism.IfNode, prism.UnlessNode, prism.ElseNode, prism.CaseNode, prism.WhenNode);
  return passesOn ? takerOf(parent, tree) : 'code';
}

export function isDiscarded(node: Node, tree: SyntaxTree): boolean {
  return takerOf(node, tree) === 'nothing';
}
