import { expect, test } from "vitest";
import { virtualDriveGsdml } from "../../src/index.js";
import { cabledPair, eventually, profinet, PROFINET } from "../support/namespace.js";
import { longTest, needing } from "../support/needs.js";

async function bench(...args) {
  const { plc, dev } = await cabledPair();
  const device = await dev.device("dev0", "--name", "dev", "--ip", "192.168.7.2/24", "--drive", ...args);
  const line = (verb, ...more) => ["drive", verb, "-i", "plc0", "dev", ...more];
  const drive = (...words) => plc.profinet(...line(...words));
  const turning = async () => {
    const run = plc.start([...PROFINET, ...line("run", "--rpm", "-1500", "--watchdog", "200", "--json")]);
    await run.event("reached", ({ rpm }) => rpm < -1400);
    return run;
  };
  /** The axis's states since it was last in operation, once the controller has gone. */
  const ending = async (connections = 1) => {
    await eventually(() => expect(device.events("disconnect")).toHaveLength(connections));
    await eventually(() => expect(device.events("drive").at(-1).state).toBe("inhibited"));
    const states = device.events("drive").map(({ state }) => state);
    return states.slice(states.lastIndexOf("operation") + 1).join(" ");
  };
  return { plc, device, drive, turning, ending };
}

longTest("numbers that make no sense are refused before the network is touched", async () => {
  for (const flags of ["--rpm NaN", "--rpm 1e999", "--rpm 1.500", "--rpm 5 --reference-rpm 0", "--rpm 5 --cycle x"]) {
    const { status, stderr } = await profinet("drive", "run", "-i", "no-such-if", "dev", ...flags.split(" "));
    expect([status, stderr.includes("no-such-if")], flags).toEqual([2, false]);
  }
  expect((await profinet("drive", "move", "-i", "no-such-if", "dev", "--to", "2147483648")).status).toBe(2);
  expect((await profinet("gsdml", "check", virtualDriveGsdml())).stdout).toBe("0 errors, 0 warnings\n");
});

longTest("the demo turns a drive, stops it, and acknowledges a fault", async () => {
  const { status, stdout } = await profinet("demo", "--drive", "--seconds", "0.1");
  expect(status).toBe(0);
  expect(stdout).toMatch(/actual +1[45]\d\d rpm +0x4737[^]*buffer has 7011[^]*0x0231 ready for switching on\n$/);
});

needing("namespaces")("drives from the command line", () => {
  test("Ctrl-C stops on the ramp before the release, and a second one is a quick stop", async () => {
    const { drive, device, turning, ending } = await bench();
    const first = await turning();
    expect((await drive("run", "--rpm", "5")).stderr).toMatch(/is being run by the controller/);
    expect((await first.stop("SIGINT")).status).toBe(0);
    expect(await ending()).toBe("ramp-stop ready inhibited");

    const second = await turning();
    expect((await drive("set", "1121", "600")).stdout).toBe("Changed 1121 = 600 (Float32)\n");
    void second.stop("SIGINT");
    await device.event("drive", ({ state }) => state === "ramp-stop", 1);
    await second.event("status", undefined, second.events("status").length + 1);
    expect((await second.stop("SIGINT")).status).toBe(0);
    expect(await ending(2)).toBe("ramp-stop quick-stop inhibited");
    expect(Math.abs(second.events("stopped")[0].rpm)).toBeLessThan(8);
  });

  longTest(
    "SIGTERM, SIGHUP and a closed stdout stop on the ramp too, and after SIGKILL the drive stops itself",
    async () => {
      const { turning, ending } = await bench();
      const ends = [(run) => run.stop("SIGTERM"), (run) => run.stop("SIGHUP"), (run) => run.child.stdout.destroy()];
      for (const [at, end] of ends.entries()) {
        const run = await turning();
        end(run);
        expect([(await run.ended).status, await ending(at + 1)]).toEqual([0, "ramp-stop ready inhibited"]);
      }
      await (await turning()).stop("SIGKILL");
      expect(await ending(4)).toBe("quick-stop inhibited");
    },
  );

  longTest("a hung program's drive stops itself, and does not start again when the program wakes", async () => {
    const { plc, device } = await bench();
    const program = plc.script(`
      import { openDriveAxis, startController, virtualDriveGsdml } from "profinet-io";
      const controller = await startController({ interface: "plc0", applicationTimeout: 500 });
      const remote = await controller.connect({ name: "dev", slots: "auto", gsdml: virtualDriveGsdml(), watchdog: 200 });
      const axis = await openDriveAxis(remote);
      await axis.switchOn();
      await axis.setSpeed(600);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
      console.log(axis.status);
      await axis.switchOn().catch((error) => console.log(error.message));
      await new Promise((resolve) => setTimeout(resolve, 500));
      await axis.setSpeed(600).catch((error) => console.log(error.message));
      await controller.close();`);
    expect((await program.ended).stdout).toMatch(
      /^undefined\n.*has hung\n.*is not switched on, since the program has hung/,
    );
    const words = device.events("output").map(({ valid, values }) => (valid ? values.STW1.toString(16) : "bad"));
    expect(words.join(" ")).toMatch(/47f bad 47e( bad)?$/);
    expect(device.events("drive").map(({ state }) => state)).toContain("quick-stop");
  });

  longTest("a fault is shown and acknowledged, and the axis then moves", async () => {
    const { device, drive } = await bench("--slot", "1/2=telegram-111");
    device.send({ fault: 7011 });
    await device.event("drive", ({ state }) => state === "fault");
    const wide = ["--watchdog", "200"];
    expect((await drive("faults")).stdout).toBe("The drive has a fault\n  newest  fault 7011\n");
    expect((await drive("faults", "--acknowledge", ...wide)).stdout).toBe(
      "The drive has no fault\n  earlier  fault 7011\n",
    );
    expect((await drive("move", "--to", "-2500", ...wide)).stdout).toMatch(
      /position -2500 +ready for switching on.*\n$/,
    );
    expect(await drive("get", "964:0..1", "7", "964:2..9")).toMatchObject({
      status: 1,
      stdout:
        "964:0..1 = 65535 58 (Unsigned16)\n7: there is no such parameter (error 0x00)\n964:2..9: there is no such subindex (error 0x03)\n",
    });
  });
});
