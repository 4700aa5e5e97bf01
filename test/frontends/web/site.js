import { Namespace, PROFINET, Program } from "../../support/namespace.js";
import { vethPair } from "../../support/veth.js";

export const urlOf = async (program) => (
  await program.says(/http:\/\/[\d.:]+\//),
  /http:\/\/[\d.:]+\//.exec(program.stdout + program.stderr)[0]
);

let subnets = 0;

/** A veth pair with one end here, where the test can reach the page, and the other in a namespace. */
export async function site() {
  const [here, there] = vethPair();
  const far = await Namespace.create();
  const net = `10.${1 + (process.pid % 250)}.${++subnets}`;
  await new Program(["sh", "-ec", `ip link set ${there} netns ${far.pid}; ip address add ${net}.1/24 dev ${here}`])
    .ended;
  far.sh(`ip link set ${there} up`);
  return {
    here,
    there,
    far,
    net,
    start: (command, ...args) => new Program([...PROFINET, command, "-i", here, "--json", "--http", "0", ...args]),
  };
}
