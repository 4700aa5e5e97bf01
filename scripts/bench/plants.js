// Scenarios of any size.
const LINES_PER_SWITCH = 60;

/**
 * A controller, a row of switches, and lines of devices on those.
 * @param {number} count @param {object} device @param {number} lineLength
 */
export function tree(count, device, lineLength = 1) {
  /** @type {Record<string, any>} */
  const nodes = { plc: { type: "controller" } };
  /** @type {{ between: [string, string] }[]} */
  const links = [];
  let hub = "plc";
  for (let number = 0; number < count; number++) {
    if (number % (LINES_PER_SWITCH * lineLength) === 0) {
      links.push({ between: [hub, `s${number}`] });
      nodes[(hub = `s${number}`)] = { type: "switch" };
    }
    nodes[`d${number}`] = { type: "device", ...device };
    links.push({ between: [number % lineLength === 0 ? hub : `d${number - 1}`, `d${number}`] });
  }
  return { nodes, links };
}
