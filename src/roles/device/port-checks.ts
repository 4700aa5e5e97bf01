// Compares a port with what the controller expects of it.
import { PortError } from "../../base/model/diagnosis-words.js";
import type { Diagnosis } from "../../base/model/diagnosis.js";
import { type Block, blocksOf } from "../../base/wire/blocks.js";
import { PortLink } from "../../base/wire/blocks/ports.js";
import { type LldpAgent, mauTypeOf } from "../../protocols/lldp/agent.js";

const { neighbour, transmission } = PortError;

export const PORT_DIAGNOSES = {
  noNeighbour: { errorType: neighbour.errorType, extendedType: neighbour.none },
  wrongStation: { errorType: neighbour.errorType, extendedType: neighbour.station },
  wrongPort: { errorType: neighbour.errorType, extendedType: neighbour.port },
  linkState: { errorType: transmission.errorType, extendedType: transmission.linkState },
  mauType: { errorType: transmission.errorType, extendedType: transmission.mauType },
} satisfies Record<string, Diagnosis>;

/** `agent` is undefined for a port that the GSDML has but the computer lacks: it has no link. */
export function portFaults(
  checks: readonly Block[],
  agent: LldpAgent | undefined,
): Record<keyof typeof PORT_DIAGNOSES, boolean> {
  const state = agent?.port.link.state;
  const found = agent?.neighbour;
  const [peer] = blocksOf(checks, "checkPeers").flatMap(({ peers }) => peers);
  const [link] = blocksOf(checks, "checkLinkState");
  const [mau] = blocksOf(checks, "checkMauType");
  return {
    noNeighbour: Boolean(peer && !found),
    wrongStation: Boolean(peer && found && peer.station !== found.station),
    wrongPort: Boolean(peer && found && peer.port !== found.port),
    linkState: link?.linkState.link === (state?.up ? PortLink.down : PortLink.up),
    mauType: Boolean(mau && state?.up && mau.mauType !== mauTypeOf(state)),
  };
}
