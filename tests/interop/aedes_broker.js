// Runs Aedes on two loopback ports: the first for TCP, and the second for WebSockets.

const http = require("node:http");
const net = require("node:net");
const { WebSocketServer, createWebSocketStream } = require("ws");

async function main(tcpPort, webPort) {
  const { Aedes } = await import("aedes");
  const broker = await Aedes.createBroker();
  net.createServer(broker.handle).listen(tcpPort, "127.0.0.1");
  const server = http.createServer().listen(webPort, "127.0.0.1");
  new WebSocketServer({ server }).on("connection", (socket, request) =>
    broker.handle(createWebSocketStream(socket), request),
  );
}

main(...process.argv.slice(2).map(Number));
