/** The model has no list that is ordered by the user, so this makes every list one. */
export function withUserOrder(schema) {
  const ordered = (node) =>
    node.children ? { ...node, userOrdered: true, children: node.children.map(ordered) } : node;
  return { ...schema, root: ordered(schema.root) };
}
