// The nftables rules that block a ring's port, and the frames that steer them.
//
// The rules are written once. Leases are entries of sets, which a rule renews whenever we hand the bridge an order:
// a frame that gets no further. That takes microseconds, and leaves the computer's rule set unchanged.
import { encodeEthernet } from "../../../wire/ethernet.js";
import { MRP_MACS } from "../../../wire/mrp.js";
import { LEASE_MS, type Passage } from "../../ring.js";

export const TABLE_PREFIX = "profinet_ring_";
/** What can stand in a rule as it is. */
export const PLAIN_NAME = /^[\w.-]+$/;

/** For local experiments, and to an address that no bridge passes on, in case the rules are gone. */
const [ORDER_TYPE, ORDER_MAC] = [0x88b5, "01:80:c2:00:00:03"];
const ORDER_MARK = 0x72696e67;
/** An order is the mark, and then a byte for each port and one for the relay. */
const Grant = { none: 0, short: 1, long: 2, lasting: 3 } as const;
const [MARK_BIT, GRANTS_BIT, RELAY] = [14 * 8, 18 * 8, 2];
/** Before any other table has a say. */
const PRIORITY = -400;
/** After every other table. */
const LAST_PRIORITY = 2 ** 31 - 1;
/** Over one interval of the slower tests, and short of the bound on a loop once the manager has waited for its own. */
const TESTS_REMEMBERED_MS = 100;

export const tableOf = (bridge: string): string => `${TABLE_PREFIX}${bridge}`;

/** Adding it first makes this work whether it is there or not. */
export const removal = (bridge: string): string =>
  ["add", "delete"].map((verb) => `${verb} table bridge ${tableOf(bridge)}\n`).join("");

export function orderFor(bridgeMac: string, { primary, secondary, relay, lease }: Passage): Buffer {
  const ports = [0, 1].map((port) => Grant[port === primary ? "lasting" : secondary ? lease : "none"]);
  const payload = Buffer.from([0, 0, 0, 0, ...ports, Grant[relay ? lease : "none"]]);
  payload.writeUInt32BE(ORDER_MARK);
  return encodeEthernet({ destination: ORDER_MAC, source: bridgeMac, etherType: ORDER_TYPE, payload });
}

/** One transaction that replaces any earlier rules, and their number. Only the port `open` passes data at first. */
export function rulesFor(
  bridge: string,
  ports: readonly { name: string; mac: string }[],
  open: number,
): { script: string; count: number } {
  const names = ports.map(({ name }) => `"${name}"`);
  const grant = (field: number): string => `@ll,${GRANTS_BIT + 8 * field},8`;
  const leases = (set: string, field: number, name: string): string[] =>
    (["short", "long"] as const).map(
      (lease) => `${grant(field)} ${Grant[lease]} update @${set} { ${name} timeout ${LEASE_MS[lease]}ms }`,
    );
  const withdrawals = names.flatMap((name, port) => [
    `${grant(port)} != ${Grant.lasting} delete @primary { ${name} }`,
    `${grant(port)} { ${Grant.none}, ${Grant.lasting} } delete @leased { ${name} }`,
    `${grant(RELAY)} ${Grant.none} delete @relaying { ${name} }`,
  ]);
  const grants = names.flatMap((name, port) => [
    `${grant(port)} ${Grant.lasting} add @primary { ${name} }`,
    ...leases("relaying", RELAY, name),
    ...leases("leased", port, name),
  ]);
  const set = (name: string, more = ""): string =>
    `set ${name} { type ifname; size 4096; flags dynamic, timeout; ${more} }`;
  const [ring, mrp] = [`{ ${names.join(", ")} }`, `ether daddr { ${MRP_MACS.test}, ${MRP_MACS.control} }`];
  const relayed = `ether saddr != { ${ports.map(({ mac }) => mac).join(", ")} } iifname @relaying`;
  const test = `ether daddr ${MRP_MACS.test}`;
  const remember = (name: string): string =>
    names.map((port) => `update @${name} { ${port} timeout ${TESTS_REMEMBERED_MS}ms }`).join(" ");
  let count = 0;
  const chain = (name: string, head: string, ...rules: string[]): string => {
    count += rules.length;
    return [`chain ${name} {`, head, ...rules, "}"].join("\n");
  };
  const hooked = (hook: string, ...rules: string[]): string =>
    chain(hook, `type filter hook ${hook} priority ${PRIORITY}`, ...rules);
  const dataOnlyIfOpen = (port: string): string[] => [`${port} @primary accept`, `${port} @leased accept`, "drop"];
  const script = [
    `${removal(bridge)}table bridge ${tableOf(bridge)} {`,
    set("primary", `elements = { ${names[open]} };`),
    ...["leased", "relaying", "tests_came", "tests_left"].map((name) => set(name)),
    chain("order", "", ...withdrawals, ...grants, "drop"),
    // Before the bridge learns from the frame.
    hooked(
      "prerouting",
      `iifname != ${ring} accept`,
      `${test} ${relayed} ${remember("tests_came")}`,
      `${mrp} ${relayed} accept`,
      `${mrp} drop`,
      ...dataOnlyIfOpen("iifname"),
    ),
    hooked(
      "forward",
      `${mrp} iifname ${ring} oifname != ${ring} drop`,
      `${mrp} iifname != ${ring} oifname ${ring} drop`,
      `${mrp} accept`,
      // Where another table swallows the tests, the manager opens its port. So data must stop here too.
      `iifname @tests_came iifname != @tests_left oifname ${ring} drop`,
    ),
    hooked("output", `oifname ${ring} ether type ${ORDER_TYPE} @ll,${MARK_BIT},32 ${ORDER_MARK} goto order`),
    hooked("postrouting", `oifname != ${ring} accept`, `${mrp} accept`, ...dataOnlyIfOpen("oifname")),
    chain(
      "leaving",
      `type filter hook postrouting priority ${LAST_PRIORITY}`,
      `${test} oifname ${ring} ${remember("tests_left")}`,
    ),
    "}\n",
  ].join("\n");
  return { script, count };
}
