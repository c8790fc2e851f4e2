// AssemblyScript has this function, but its own declarations lack it.
declare namespace heap {
  function reset(): void;
}
