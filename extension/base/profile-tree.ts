import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import { TreeRequest, type TreeNode, type TreeParams } from '../../server/protocol/tree';
import { coalesced } from './coalesced';
import type { FeatureContext } from './context';
import { onSourceEdit } from './source-edits';
import { treeItem } from './tree-item';

export type TreeShape = Omit<TreeParams, 'parent'>;

/** Children by their parent's id; the top level is under undefined. */
type Levels = Map<string | undefined, TreeNode[]>;

/**
 * A view of the server's tree. A refresh fetches every open level before it tells the editor, and tells it only of
 * a change, so a live profile neither flickers nor collapses.
 */
export class ProfileTree implements vscode.TreeDataProvider<TreeNode> {
  private readonly view: vscode.TreeView<TreeNode>;
  private levels: Levels = new Map();
  private readonly expanded = new Map<string, boolean>();
  private readonly parents = new WeakMap<TreeNode, TreeNode | undefined>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;

  constructor(
    private readonly context: FeatureContext,
    viewId: string,
    public shape: TreeShape,
  ) {
    this.view = vscode.window.createTreeView(viewId, { treeDataProvider: this });
    const refresh = coalesced(context, () => this.refresh());
    context.own(
      this.view,
      this.changed,
      context.view.onDidChange(refresh),
      onSourceEdit(refresh),
      this.view.onDidChangeVisibility(refresh),
      this.view.onDidExpandElement(({ element }) => {
        this.expanded.set(element.id, true);
        refresh();
      }),
      this.view.onDidCollapseElement(({ element }) => this.expanded.set(element.id, false)),
    );
  }

  /** Setting these rebuilds the title's buttons, even to the same text, which would swallow clicks in a live run. */
  describe(description = '', message = ''): void {
    if (description !== (this.view.description ?? '')) this.view.description = description;
    if (message !== (this.view.message ?? '')) this.view.message = message;
  }

  reshape(shape: TreeShape): void {
    if (isDeepStrictEqual(shape, this.shape)) return;
    this.shape = shape;
    this.levels = new Map();
    this.changed.fire();
  }

  /** Selects and opens the last node of a path from the top level. */
  async reveal(path: TreeNode[]): Promise<void> {
    path.forEach((node, depth) => this.parents.set(node, path[depth - 1]));
    const last = path.at(-1);
    if (last) await this.view.reveal(last, { select: true, expand: true });
  }

  get selection(): TreeNode | undefined {
    return this.view.selection[0];
  }

  getTreeItem(node: TreeNode): vscode.TreeItem {
    return treeItem(node, this.shape.groupBy === 'unit');
  }

  getParent(node: TreeNode): TreeNode | undefined {
    return this.parents.get(node);
  }

  async getChildren(parent?: TreeNode): Promise<TreeNode[]> {
    const { levels } = this;
    const children = levels.get(parent?.id) ?? (await this.fetch(parent));
    levels.set(parent?.id, children);
    return children;
  }

  private async refresh(): Promise<void> {
    if (!this.view.visible) return;
    const { shape } = this;
    const levels: Levels = new Map();
    const descend = async (parent?: TreeNode): Promise<void> => {
      const children = await this.fetch(parent);
      levels.set(parent?.id, children);
      await Promise.all(children.filter((it) => this.expanded.get(it.id) ?? it.state === 'expanded').map(descend));
    };
    await descend();
    if (shape !== this.shape) return;
    const isSame = [...levels].every(([id, children]) => isDeepStrictEqual(children, this.levels.get(id)));
    this.levels = levels;
    if (!isSame) this.changed.fire();
  }

  private async fetch(parent?: TreeNode): Promise<TreeNode[]> {
    if (!this.context.view.profile) return [];
    const children = await this.context.server.request(TreeRequest, { ...this.shape, parent: parent?.id });
    for (const child of children) this.parents.set(child, parent);
    return children;
  }
}

export async function showSidebar(): Promise<void> {
  await vscode.commands.executeCommand('heapline.hotspots.focus', { preserveFocus: true });
}
