// A company's network, on loopback. Only its proxies know the names under `.invalid`.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer as createHttpServer, request, type IncomingMessage } from "node:http";
import { connect, createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { run } from "../../../support/processes/subprocess";

export interface Certificate {
  /** The certificate's file. It is its own authority. */
  path: string;
  cert: Buffer;
  key: Buffer;
}

export async function makeCertificate(folder: string, name: string): Promise<Certificate> {
  const [path, keyPath] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
  const names = "subjectAltName=DNS:aws.invalid,DNS:sign-in.invalid,IP:127.0.0.1";
  const fixed = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=${name} -addext ${names}`.split(" ");
  await run("openssl", [...fixed, "-keyout", keyPath, "-out", path], { env: { PATH: process.env.PATH } });
  return { path, cert: readFileSync(path), key: readFileSync(keyPath) };
}

export class Network {
  /** What the proxies were asked for, as in `CONNECT aws.invalid:443`. */
  readonly asked: string[] = [];
  /** The `user:password` that the HTTP proxy demands. */
  login?: string;
  /** The statuses with which the HTTP proxy refuses its next requests. */
  readonly refusals: number[] = [];
  /** The port on loopback, by `name:port`. */
  readonly ports = new Map<string, number>();
  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();

  constructor(private readonly certificate: Certificate) {}

  /** Gives the server at `url` a name, for HTTP and for HTTPS. */
  async addHost(name: string, url: string): Promise<void> {
    this.ports.set(`${name}:80`, Number(new URL(url).port));
    this.ports.set(`${name}:443`, Number(new URL(await this.withTls(url)).port));
  }

  /** The URL of a server that puts TLS in front of the one at `url`. */
  withTls(url: string): Promise<string> {
    const { cert, key } = this.certificate;
    const server = createTlsServer({ cert, key }, (socket) => this.splice(socket, Number(new URL(url).port)));
    return this.listen("https", server);
  }

  startProxy(): Promise<string> {
    const server = createHttpServer((incoming, response) => {
      const { host, pathname, search } = new URL(incoming.url!);
      const status = this.statusFor(incoming, `${host}:80`);
      if (status !== 200) return response.writeHead(status).end("Refused.");
      const { method, headers } = incoming;
      const to = { host: "127.0.0.1", port: this.ports.get(`${host}:80`), path: pathname + search, agent: false };
      incoming.pipe(
        request({ ...to, method, headers }, (reply) =>
          reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
        ),
      );
    });
    server.on("connect", (incoming: IncomingMessage, socket: Socket) => {
      const status = this.statusFor(incoming, incoming.url!);
      socket.write(`HTTP/1.1 ${status} Status\r\n\r\n`);
      if (status === 200) this.splice(socket, this.ports.get(incoming.url!)!);
      else socket.end();
    });
    return this.listen("http", server);
  }

  /** Takes connections, and never answers. */
  startSilentProxy(): Promise<string> {
    return this.listen("http", createServer());
  }

  /** SOCKS 5 with no login, for requests by name. */
  startSocksProxy(): Promise<string> {
    const server = createServer(async (socket) => {
      await once(socket, "data");
      socket.write(Buffer.from([5, 0]));
      const [bytes] = (await once(socket, "data")) as [Buffer];
      const target = `${bytes.subarray(5, -2).toString()}:${bytes.readUInt16BE(bytes.length - 2)}`;
      this.asked.push(`SOCKS ${target}`);
      const port = this.ports.get(target);
      if (!port) return socket.destroy();
      socket.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
      this.splice(socket, port);
    });
    return this.listen("socks5", server);
  }

  async stop(): Promise<void> {
    for (const socket of this.sockets) socket.destroy();
    await Promise.all(this.servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }

  private statusFor({ method, headers }: IncomingMessage, target: string): number {
    this.asked.push(`${method} ${target}`);
    if (this.login && headers["proxy-authorization"] !== `Basic ${btoa(this.login)}`) return 407;
    return this.refusals.shift() ?? (this.ports.has(target) ? 200 : 404);
  }

  private splice(socket: Socket, port: number): void {
    socket.pipe(this.track(connect(port, "127.0.0.1"))).pipe(this.track(socket));
  }

  private track(socket: Socket): Socket {
    this.sockets.add(socket);
    return socket.on("error", () => socket.destroy());
  }

  private async listen(scheme: string, server: Server): Promise<string> {
    this.servers.push(server.on("connection", (socket) => this.track(socket)));
    await once(server.listen(0, "127.0.0.1"), "listening");
    return `${scheme}://127.0.0.1:${(server.address() as AddressInfo).port}`;
  }
}
