// A websocket that keeps reconnecting, and notices when it has gone quiet.

const RETRY_MS = 1000;

/**
 * Returns the function that closes it. Text arrives parsed, and binary as an ArrayBuffer.
 * @param {string} path
 * @param {{onMessage: (message: any) => void, onSilence?: () => void, silenceMs: number}} handlers
 */
export function openLink(path, { onMessage, onSilence, silenceMs }) {
  /** @type {WebSocket | undefined} */
  let socket;
  let retry = 0;
  let watchdog = 0;

  function expectMessage() {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => {
      // A dead connection may never report that it has closed.
      connect();
      expectMessage();
      onSilence?.();
    }, silenceMs);
  }

  function drop() {
    clearTimeout(retry);
    if (!socket) return;
    socket.onmessage = socket.onclose = null;
    socket.close();
  }

  function connect() {
    drop();
    socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}${path}`);
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }) => {
      onMessage(typeof data === "string" ? JSON.parse(data) : data);
      // Last, so that a page that fails on every message does not look as if it were watching.
      expectMessage();
    };
    socket.onclose = () => {
      retry = setTimeout(connect, RETRY_MS);
    };
  }

  connect();
  expectMessage();
  return () => {
    clearTimeout(watchdog);
    drop();
  };
}
