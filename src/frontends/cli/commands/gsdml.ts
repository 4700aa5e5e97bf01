import type { Command } from "commander";
import { addGsdmlCheckCommand } from "./gsdml-check.js";
import { addGsdmlGenerateCommand } from "./gsdml-generate.js";
import { addGsdmlShowCommand } from "./gsdml-show.js";
import { addGsdmlTypesCommand } from "./gsdml-types.js";

export function addGsdmlCommand(program: Command): void {
  const gsdml = program.command("gsdml").description("look into, check and generate device descriptions");
  for (const add of [addGsdmlShowCommand, addGsdmlCheckCommand, addGsdmlGenerateCommand, addGsdmlTypesCommand])
    add(gsdml);
}
