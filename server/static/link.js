// A websocket that keeps reconnecting, and notices when it has gone quiet.

const RETRY_MS = 1000;

export function openLink(path, { onMessage, onSilence, silenceMs }) {
  let socket;
  let retry;
  let watchdog;

  function expectMessage() {
    clearTimeout(watchdog);
    if (!onSilence) return;
    watchdog = setTimeout(() => {
      onSilence();
      // A dead connection may never report that it has closed.
      connect();
      expectMessage();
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
      expectMessage();
      onMessage(typeof data === "string" ? JSON.parse(data) : data);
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

/** The response, or null if none came. */
export async function request(path, method = "GET", body = undefined) {
  const headers = { "Content-Type": "application/json" };
  try {
    return await fetch(path, { method, headers, body: JSON.stringify(body), signal: AbortSignal.timeout(5000) });
  } catch {
    return null;
  }
}

export async function post(path, body) {
  return Boolean((await request(path, "POST", body))?.ok);
}
