import fc from "fast-check";

fc.configureGlobal({ seed: 2007, numRuns: 50 });

// Commands that tests start then run as a user's do.
delete process.env.NODE_OPTIONS;
