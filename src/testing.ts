/// <reference types="node" preserve="true" />
// The public surface of "profinet-io/testing". What is exported here stays.
export { createTestNetwork } from "./tools/test-network/network.js";

export type { Loopback } from "./base/platform/open.js";
export type { Duration } from "./base/support/quantities.js";
export type { TestNetwork, TestNetworkOptions } from "./tools/test-network/network.js";
