// The median time of seven runs of `work`, after one that warms up the compiler.
export function medianSeconds(work) {
  const runs = Array.from({ length: 8 }, () => {
    const began = performance.now();
    work();
    return (performance.now() - began) / 1e3;
  });
  return runs.slice(1).sort((a, b) => a - b)[3];
}
