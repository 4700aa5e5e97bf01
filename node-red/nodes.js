// Node-RED loads this file with `require`, and waits for the promise.
module.exports = async (RED) => (await import("../dist/frontends/node-red/register.js")).registerNodes(RED);
