/** The last `width` states of a run. Before the run is that long, its first state stands for the missing ones. */
export function padded<State>(run: readonly State[], width: number): State[] {
  return Array.from({ length: width }, (_, index) => run[Math.max(0, run.length - width + index)]);
}
