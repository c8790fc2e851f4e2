import type { Command } from "commander";
import type { Terminal } from "./terminal.js";

export function addFitCommand(program: Command, terminal: Terminal): void {
  void [program, terminal];
}
