/** Lays rows out as lines of aligned columns: the first `textColumns` left, the figures right. */
export function alignColumns(rows: readonly (readonly string[])[], textColumns: number): string[] {
  const widthOf = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, column) =>
        column < textColumns ? cell.padEnd(widthOf(column)) : cell.padStart(widthOf(column)),
      )
      .join('  ')
      .trimEnd(),
  );
}
