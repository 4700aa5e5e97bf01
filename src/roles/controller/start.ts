import { createContext } from "../../base/platform/context.js";
import { adopted, interfaceOption, openInterface } from "../../base/platform/open.js";
import { checked, loggerOption, settings } from "../../base/support/validation.js";
import type { AutoAdding, Controller, ControllerOptions } from "./api.js";
import { SoftController } from "./controller.js";
import { controllerShape } from "./options.js";

const controllerOptions = settings({ ...controllerShape, interface: interfaceOption, logger: loggerOption.optional() });

/** Starts an IO controller without any devices. */
export async function startController(options: ControllerOptions): Promise<AutoAdding & Controller> {
  const { interface: name, logger, ...rest } = checked(controllerOptions, options);
  return adopted(name, await SoftController.start(createContext(openInterface(name), logger), rest));
}
