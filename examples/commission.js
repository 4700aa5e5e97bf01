// Gives the one unnamed device on the network a name and an address.
//   sudo node examples/commission.js eth0 heater 192.168.0.50/24
import { openDcpClient } from "profinet-io";

const [networkInterface = "", name = "", address = ""] = process.argv.slice(2);
const dcp = await openDcpClient({ interface: networkInterface });
try {
  const [station, ...others] = await dcp.scan({ name: "" });
  if (!station || others.length > 0) throw new Error("There must be exactly one unnamed device");
  await dcp.flash(station.mac);
  await dcp.setName(station.mac, name);
  await dcp.setIp(station.mac, address);
  console.log(await dcp.get(name));
} finally {
  await dcp.close();
}
