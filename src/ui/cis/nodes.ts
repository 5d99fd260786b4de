// Questions about the tree that the worker sends.
import type { Defect } from '../../cis/chain.ts';
import type { CisNode, CisView } from './examine.ts';

export function parentKey(key: string): string {
  return key.slice(0, Math.max(0, key.lastIndexOf('.')));
}

export function isWithin(key: string, ancestor: string): boolean {
  return key.startsWith(`${ancestor}.`);
}

export function covers(node: CisNode | undefined, run: number, offset: number): boolean {
  return node?.run === run && offset >= node.start && offset < node.end;
}

export function nodeAt(nodes: readonly CisNode[], key: string): CisNode | undefined {
  const node = nodes.find((each) => each.key === key || isWithin(key, each.key));
  return node?.key === key ? node : node && nodeAt(node.children, key);
}

/** The nodes that hold a byte, outermost first. Where fields share it, one that is set comes before a clear flag. */
export function holders(nodes: readonly CisNode[], run: number, offset: number): CisNode[] {
  const here = nodes.filter((node) => covers(node, run, offset));
  const node = here.find(({ minor }) => !minor) ?? here[0];
  return node ? [node, ...holders(node.children, run, offset)] : [];
}

/** The tuple that a defect lies in, or else the one that it comes straight after, as a missing END does. */
export function tupleOf({ runs, nodes }: CisView, { space, offset }: Defect): CisNode | undefined {
  const inSpace = runs.flatMap((run, index) => (run.space === space ? index : []));
  return [offset, offset - 1]
    .flatMap((at) => inSpace.flatMap((run) => holders(nodes, run, at)))
    .find(({ role }) => role === 'tuple');
}
