// Drives a display on a loopback port with ioBroker's iiyama adapter, and prints what it read.

const { setTimeout: pause } = require("node:timers/promises");
const { ConnectionManager } = require("iobroker.iiyama-prolite/build/lib/connection-manager");
const {
  IiyamaProtocol: sicp,
  InputSource,
} = require("iobroker.iiyama-prolite/build/lib/iiyama-protocol");

async function main() {
  const log = { debug() {}, info() {}, warn: console.error, error: console.error };
  const connection = new ConnectionManager(
    { type: "tcp", host: "127.0.0.1", port: Number(process.argv[2]) },
    { log, setTimeout, clearTimeout, setInterval, clearInterval },
  );
  await connection.connect();
  // This class leaves the gap between requests to its caller.
  const ask = (request) => pause(150).then(() => connection.sendCommand(request));

  const read = {
    power: sicp.parsePowerState(await ask(sicp.buildGetPowerCommand(1))),
    volume: sicp.parseVolume(await ask(sicp.buildGetVolumeCommand(1))),
    gamma: sicp.parseVideoParams(await ask(sicp.buildGetVideoParamsCommand(1))).gamma,
    serial: sicp.parseSerialCode(await ask(sicp.buildGetSerialCodeCommand(1))),
    hours: sicp.parseOperatingHours(await ask(sicp.buildGetOperatingHoursCommand(1))),
  };
  await ask(sicp.buildVolumeCommand(1, 40, 41));
  await ask(sicp.buildInputSourceCommand(1, InputSource.HDMI_4));
  await ask(sicp.buildPowerCommand(1, false));
  process.stdout.write(JSON.stringify(read), () => process.exit(0));
}

main();
