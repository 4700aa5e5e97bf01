// What the dialogs ask of the runtime.
import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { z } from "zod";
import { slotChoices } from "../../../base/model/configuration.js";
import { interfaceNames } from "../../../base/platform/open.js";
import { messageOf, ProfinetError } from "../../../base/support/errors.js";
import { scalarText } from "../../../base/support/validation.js";
import { bundledGsdml } from "../../../formats/gsdml/load.js";
import { SIMULATED } from "../devices/simulation.js";
import type { Config, Red, Request } from "../runtime.js";
import { fieldsOf, gsdmlPath } from "../settings.js";
import { catalogueAt, storeGsdml } from "../gsdml-files.js";
import { rackOf } from "./rack.js";

/** They read files by path, which only those may do who could deploy a node that does. */
const PERMISSION = "flows.write";

const rackShape = { gsdml: z.string().optional(), dap: scalarText.optional(), slots: slotChoices.default({}) };

export function addEditorRoutes(red: Red): void {
  function route(method: keyof Red["httpAdmin"], path: string, answer: (request: Request) => unknown): void {
    red.httpAdmin[method](`/profinet-io/${path}`, red.auth.needsPermission(PERMISSION), (request, response) => {
      Promise.resolve(request)
        .then(answer)
        .then((body) => response.json(body))
        .catch((error: unknown) =>
          response.status(error instanceof ProfinetError ? 400 : 500).json({ message: messageOf(error) }),
        );
    });
  }

  route("get", "interfaces", () => {
    try {
      return { names: [SIMULATED, ...interfaceNames()] };
    } catch (error) {
      return { names: [SIMULATED], problem: messageOf(error) };
    }
  });
  route("post", "rack", async ({ body }) => {
    const { gsdml, dap, slots } = fieldsOf(Object(body) as Config, rackShape);
    return rackOf(await catalogueAt(gsdmlPath(red, gsdml)), dap, slots);
  });
  route("put", "gsdml/:name", async (request) => ({ paths: await storeGsdml(red, request.params.name!, request) }));
  route("get", "bundled-gsdml", async () => ({
    name: basename(bundledGsdml()),
    base64: await readFile(bundledGsdml(), "base64"),
  }));
}
